"""What the final model learns from besides the training set: dev and test, with their transcripts."""

from collections.abc import Iterator
from dataclasses import replace

from autolex.alignment.mismatch import mismatched
from autolex.corpus import limits
from autolex.corpus.sets import read_transcripts
from autolex.features.dataset import Dataset, Utterance
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.layers import Layers
from autolex.lang.pieces import is_piece
from autolex.model.model import Model
from autolex.pipeline.setup import Setup
from autolex.training.neural_lm import continue_neural_lm
from autolex.training.neural_lm_config import NeuralLmConfig
from autolex.training.sat import supervised_fmllr


def held_out_speech(setup: Setup, layers: Layers | None) -> Dataset:
    """Dev and test with their words. Ids and speakers are marked by their set, as each set names its own voices."""

    def utterances(name: str) -> Iterator[Utterance]:
        texts = read_transcripts(setup.data / name)
        for u in setup.plain(name, layers):
            yield replace(u, id=f"{name}:{u.id}", speaker=f"{name}:{u.speaker}", words=tuple(texts[u.id]))

    return Dataset([*utterances("dev"), *utterances("test")])


def with_text(model: Model, held_out: Dataset, setup: Setup) -> Model:
    """With the same kinds of language model, from the held-out text too, and a pronunciation for its words."""
    language = setup.language.with_sentences(utterance.words for utterance in held_out)
    model = replace(model, lm=language.open if any(map(is_piece, model.lm.words)) else language.closed)
    if model.neural_lm:
        config = setup.config(NeuralLmConfig, "neural_lm")
        model = replace(model, neural_lm=continue_neural_lm(model.neural_lm, language.texts, config, setup.runtime))
    words = [*held_out.vocabulary, *(word for word in model.lm.words if not is_piece(word))]
    return model.with_dictionary_words(words).for_decoding(words)


def doubtful(model: Model, held_out: Dataset, setup: Setup) -> dict[str, str]:
    """By id, why an utterance is not to be trained on."""
    long = {u.id: "too long to train on" for u in held_out if u.num_frames * FRAME_SHIFT > limits.TRAINING_SECONDS}
    rest = Dataset(utterance for utterance in held_out if utterance.id not in long)
    if not len(rest):
        return long
    return long | mismatched(model.aligner.system, supervised_fmllr(model.aligner, rest, setup.runtime), setup.runtime)
