"""A model that has learned from new and corrected transcripts, without training it anew."""

import logging
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from autolex.acoustic.dnn_config import DnnConfig
from autolex.alignment.mismatch import mismatched
from autolex.api.paths import PathLike, model_folder, warn_if_failed
from autolex.api.running import running
from autolex.base.config import Amount, Count, Share, defaults
from autolex.base.errors import AutolexError
from autolex.base.files import refuse_filled, replacing, write_json
from autolex.base.progress import Progress, progress
from autolex.corpus.checks import Segment
from autolex.corpus.reader import Corpus, ReaderOptions, read_corpus, tell_of_problems
from autolex.corpus.split import hold_out
from autolex.corpus.training import style_of
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import spellings
from autolex.lang.pieces import is_piece
from autolex.model.files import read_model, with_failure_mark, write_model
from autolex.model.model import Model
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.pipeline.corpus_options import with_remembered
from autolex.pipeline.material import Material, Sets
from autolex.pipeline.new_speech import read_speech, recognised
from autolex.pipeline.new_words import with_pronunciations
from autolex.pipeline.utterances import READING, PartReader
from autolex.scoring.wer import Score, character_score, needs_no_blanks, paired_p_value, score
from autolex.training.em import GmmConfig, Trainer
from autolex.training.more_text import from_all_text, with_more_text
from autolex.units.joint import JointConfig

T = TypeVar("T")
log = logging.getLogger(__name__)
_LONGEST = 60  # seconds of a segment that is trained on whole
_TRAINING = 2.0  # roughly, its time beside that of reading the same speech
_JUDGING = 1.2  # and that of recognising it with one model


@dataclass(frozen=True)
class UpdateConfig:
    epochs: Count
    min_minutes: Amount
    rate_alone: Amount
    held_out: Share


def update(
    model: PathLike, corpus: PathLike, out: PathLike, *, options: ReaderOptions | None = None, nj: int | None = None
) -> Path:
    """Write to ``out``, and return, a model that has also learned what is new or corrected in the corpus.

    The errors of both on held-out speech are logged, and are in ``out/update.json``. More errors get a warning.
    """
    out = Path(out)
    refuse_filled(out)
    config = defaults(UpdateConfig, "update")
    with model_folder(model) as folder:
        warn_if_failed(folder, model)
        old = with_failure_mark(read_model(folder), folder)
        material = Material.of(old, folder)
    found = read_corpus(Path(corpus), with_remembered(options or ReaderOptions(), material.data), old.orthography)
    tell_of_problems(found)
    new = material.without_known([segment for part in found.segments.values() for segment in part])
    if not new:
        raise AutolexError(f"{corpus}: has no transcript that the model has not learned already")
    with running(nj) as runtime, tempfile.TemporaryDirectory(prefix="autolex-") as scratch:
        runtime = replace(runtime, jobs=replace(runtime.jobs, scratch=Path(scratch)))
        material, joined = material.merged(_cut(new, old, runtime))
        material = _with_held_out(material, joined["train"], config)
        work = _seconds(material.sets["train"]) * (READING + _TRAINING) + _seconds(material.sets["test"]) * (
            READING + 2 * _JUDGING
        )
        with progress("Updating", work) as bar:
            updated, material = _learned(_typed_as(old, found), material, joined, config, runtime, bar)
            figures = _compared(old, updated, material.sets["test"], runtime, bar)
    with replacing(out.resolve()) as temporary:
        write_model(updated, temporary)
        material.write(temporary / "data", out.resolve() / "data")
        write_json(temporary / "update.json", {"guesses_passed_over": found.guesses, **figures})
    _tell(figures, out)
    return out


def _seconds(segments: Sequence[Segment]) -> float:
    return sum(segment.duration for segment in segments)


def _cut(segments: list[Segment], model: Model, runtime: Runtime) -> list[Segment]:
    """Long ones in pieces, by their transcripts. A test recording stays whole."""
    long = [segment for segment in segments if segment.duration > _LONGEST and segment.entry.set != "test"]
    if not long:
        return segments
    with progress("Cutting", READING * _seconds(long)) as bar:
        reader = PartReader(model.front_end, runtime, bar, model.orthography)
        pieces = [part.as_segment() for part in reader.parts(reader.read(long), model.aligner.unadapted)]
    for mismatch in reader.mismatches:
        log.warning("left out: %s at %.2f s: %s", mismatch.audio, mismatch.start, mismatch.reason)
    cut = set(long)
    return [*(segment for segment in segments if segment not in cut), *pieces]


def _with_held_out(material: Material, new: list[Segment], config: UpdateConfig) -> Material:
    """If there is no test set, and enough speech to spare one that the model has not heard."""
    if material.sets["test"] or _seconds(new) < 60 * config.min_minutes:
        return material
    _, held, _ = hold_out(new, config.held_out, seconds=lambda segment: segment.duration)
    ids = {segment.id for segment in held}
    return material.with_sets({"train": [own for own in material.sets["train"] if own.id not in ids], "test": held})


def _typed_as(model: Model, corpus: Corpus) -> Model:
    return replace(
        model,
        style=model.style.with_forms_of(style_of(corpus)),
        orthography=replace(model.orthography, signs=corpus.orthography.signs),
        provenance=replace(model.provenance, fingerprint=f"{model.provenance.fingerprint}+updated"),
    )


def _learned(
    model: Model, material: Material, joined: Sets, config: UpdateConfig, runtime: Runtime, bar: Progress
) -> tuple[Model, Material]:
    """The model, and the material without what does not fit its transcript."""
    train = material.sets["train"]
    new = {segment.id for segment in joined["train"]} & {segment.id for segment in train}
    speech = read_speech(train, model, runtime, bar)
    model, doubts = _with_words(model, Dataset(u for u in speech.plain if u.id in new), runtime)
    for segment in (own for own in train if own.id in doubts):
        log.warning("left out: %s at %.2f s: %s", segment.audio, segment.start, doubts[segment.id])
    material = material.with_sets({"train": [segment for segment in train if segment.id not in doubts]})
    added = [segment for segment in material.sets["train"] if segment.id in new]
    log.info("new or corrected utterances to learn from: %d, %.1f minutes", len(added), _seconds(added) / 60)
    model = _with_text(model, material, [*added, *joined["dev"]], runtime)
    plain = Dataset(utterance for utterance in speech.plain if utterance.id not in doubts)
    if added and _can_train(model, material, config):
        with bar.covering(_TRAINING * _seconds(train)):
            model = _trained(model.with_words(plain.vocabulary), plain, material.coverage.speech, config, runtime)
    elif added:
        log.info("the speech that the model was trained on is not at hand, so only the text is learned")
    return replace(model, voices=speech.voices if material.coverage.speech else model.voices or speech.voices), material


def _with_words(model: Model, new: Dataset, runtime: Runtime) -> tuple[Model, dict[str, str]]:
    """With their pronunciations. Also returns, by id, why an utterance is not to be learned from."""
    if not len(new):
        return model, {}
    model = model.with_dictionary_words(new.vocabulary)
    system, data = with_pronunciations(model, new, defaults(JointConfig, "joint").variants, runtime)
    return model.with_gmm_system(system), mismatched(system, data, runtime)


def _with_text(model: Model, material: Material, new: list[Segment], runtime: Runtime) -> Model:
    """Dev's text counts, as it does when a recipe decodes the test set."""
    known = spellings(model.lexicon, model.orthography)
    segments = [*material.sets["train"], *material.sets["dev"]] if material.coverage.text else new
    sentences = [[known.get(word, word) for word in segment.words] for segment in segments]
    model = from_all_text(model, sentences, runtime) if material.coverage.text else with_more_text(model, sentences)
    words = [word for word in model.lm.words if not is_piece(word)]
    return model.with_dictionary_words(words).for_decoding(words)


def _can_train(model: Model, material: Material, config: UpdateConfig) -> bool:
    """On a part of its speech, only a network can go on without starting again, and only if the result is judged."""
    is_enough = _seconds([*material.sets["train"], *material.sets["test"]]) >= 60 * config.min_minutes
    is_network = isinstance(model.recogniser, LfmmiRecogniser)
    return material.coverage.speech or (is_network and is_enough and bool(material.sets["test"]))


def _trained(model: Model, plain: Dataset, is_all: bool, config: UpdateConfig, runtime: Runtime) -> Model:
    from autolex.training.further import train_further  # it imports torch

    def settings(kind: type[T], name: str) -> T:
        own: Any = defaults(kind, name)
        if not isinstance(own, DnnConfig):
            return own
        rate = own.learning_rate * (1 if is_all else config.rate_alone)
        return replace(own, learning_rate=rate, lfmmi=replace(own.lfmmi, further_epochs=config.epochs))  # type: ignore[return-value]

    return train_further(model, Trainer(plain, defaults(GmmConfig, "gmm"), runtime), settings)


def _compared(old: Model, new: Model, test: list[Segment], runtime: Runtime, bar: Progress) -> dict[str, Any]:
    if not any(segment.words for segment in test):
        return {}
    plain = read_speech(test, old, runtime, bar).plain
    references = {segment.id: segment.words for segment in test}
    by_characters = old.orthography.find_tokens and needs_no_blanks(references)
    scores: list[Score] = []
    for model in (old, new):
        heard = {
            id: list(map(old.orthography.folded, words)) for id, words in recognised(model, plain, runtime).items()
        }
        scores.append((character_score if by_characters else score)(references, heard))
        bar.advance(_JUDGING * _seconds(test))
    before, after = scores
    rate = "CER" if by_characters else "WER"
    return {"rate": rate, "before": before.summary(), "after": after.summary(), "p": paired_p_value(before, after)}


def _tell(figures: dict[str, Any], out: Path) -> None:
    if not figures:
        log.warning("%s: there is too little speech to hold any out, so whether it is better is not measured", out)
        return
    before = figures["before"]
    after = figures["after"]
    counts = f"{before['errors']} and {after['errors']} errors in {after['words']}, p = {figures['p']:.3f}"
    log.info(
        "%s: %s on held-out speech goes from %.1f to %.1f (%s)",
        out,
        figures["rate"],
        before["wer"],
        after["wer"],
        counts,
    )
    if after["errors"] > before["errors"]:
        advice = "keep the old one, or check the new transcripts" if figures["p"] < 0.05 else "that may be chance"
        log.warning("%s: it has more errors than the old model; %s", out, advice)
