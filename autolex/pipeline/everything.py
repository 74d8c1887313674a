"""A chosen model, trained further on train, dev and test together. All sizes and weights stay as dev chose them."""

from collections.abc import Iterator
from dataclasses import replace

from autolex.acoustic.blend import unblended, with_network
from autolex.acoustic.dnn import Dnn
from autolex.alignment.mismatch import mismatched
from autolex.corpus import limits
from autolex.corpus.sets import read_transcripts
from autolex.features.dataset import Dataset, Utterance
from autolex.features.frontend import FRAME_SHIFT
from autolex.lang.pieces import is_piece
from autolex.model.system import Model
from autolex.pipeline.experiment import Experiment
from autolex.pipeline.networks import network_config, transcribed_examples
from autolex.training.chain.trainer import continue_chain
from autolex.training.hybrid import train_hybrid
from autolex.training.sat import pdf_labels, supervised_fmllr, with_first_pass


def held_out_speech(exp: Experiment) -> Dataset:
    """Dev and test with their words. Ids and speakers are marked by their set, as each set names its own voices."""

    def utterances(name: str) -> Iterator[Utterance]:
        texts = read_transcripts(exp.data / name)
        for u in exp.plain(name):
            yield replace(u, id=f"{name}:{u.id}", speaker=f"{name}:{u.speaker}", words=tuple(texts[u.id]))

    return Dataset([*utterances("dev"), *utterances("test")])


def with_text(model: Model, held_out: Dataset, exp: Experiment) -> Model:
    """With the same kind of language model, from the held-out text too, and a pronunciation for its words."""
    language = exp.language.with_sentences(utterance.words for utterance in held_out)
    model = replace(model, lm=language.open if any(map(is_piece, model.lm.words)) else language.closed)
    words = [*held_out.vocabulary, *(word for word in model.lm.words if not is_piece(word))]
    model = model.with_dictionary_words(words)
    return replace(model, system=model.system.for_decoding(words))


def doubtful(model: Model, held_out: Dataset, exp: Experiment) -> dict[str, str]:
    """By id, why an utterance is not to be trained on."""
    long = {u.id: "too long to train on" for u in held_out if u.num_frames * FRAME_SHIFT > limits.TRAINING_SECONDS}
    rest = Dataset(utterance for utterance in held_out if utterance.id not in long)
    return long | (
        mismatched(model.gmm_system, supervised_fmllr(model, rest, exp.runtime), exp.runtime) if len(rest) else {}
    )


def trained_on(model: Model, plain: Dataset, exp: Experiment) -> Model:
    """A network keeps the GMM that it has."""
    data, system, runtime = supervised_fmllr(model, plain, exp.runtime), model.system, exp.runtime
    if model.gmm_hmm:
        return continue_chain(model, transcribed_examples(model, data, plain, exp), network_config(exp), runtime)
    if model.gmm:
        alone = replace(system, acoustic=unblended(system.acoustic))
        network = train_hybrid(alone, data, network_config(exp, cross_entropy=True), runtime).acoustic
        assert isinstance(network, Dnn)
        return replace(model, system=replace(system, acoustic=with_network(system.acoustic, network)))
    system = exp.trainer.on(data).train(system, exp.trainer.config.passes)
    if (old := model.adaptation) is None:
        return replace(model, system=system)
    labels = pdf_labels(system, data, runtime)
    adaptation = with_first_pass(system, data, labels, old.projection, old.config, exp.trainer.on(plain))
    return replace(model, system=system, adaptation=adaptation)
