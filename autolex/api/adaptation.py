"""A new model from an old one and a few transcribed recordings."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from autolex.acoustic.mllr import MllrConfig
from autolex.alignment.mismatch import mismatched
from autolex.api.paths import PathLike
from autolex.api.running import open_model, running
from autolex.base.config import defaults
from autolex.base.errors import AutolexError, some
from autolex.base.files import refuse_filled, replacing
from autolex.base.progress import progress
from autolex.corpus.reader import ReaderOptions, read_corpus, tell_of_problems
from autolex.features.dataset import Dataset
from autolex.features.frontend import FrontEnd, fit_front_end
from autolex.model.files import write_model
from autolex.pipeline.new_words import with_pronunciations
from autolex.pipeline.utterances import READING, PartReader
from autolex.training.enrolment import for_speaker, with_new_words
from autolex.training.sat import AdaptationConfig, pdf_labels
from autolex.units.joint import JointConfig

log = logging.getLogger(__name__)
_RECORDINGS = 3  # of a new word, from which its sound counts; fewer than in training, as they are made on purpose


def adapt(
    model: PathLike,
    corpus: PathLike,
    out: PathLike,
    *,
    words_only: bool = False,
    options: ReaderOptions | None = None,
    nj: int | None = None,
) -> Path:
    """Write to ``out``, and return, a model that knows the corpus's words and, unless ``words_only``, its speaker.

    A corpus's dev and test sets are not used.
    """
    out = Path(out)
    refuse_filled(out)
    loaded = open_model(model)
    found = read_corpus(Path(corpus), options or ReaderOptions(), loaded.orthography)
    tell_of_problems(found)
    if not (segments := found.segments["train"]):
        raise AutolexError(f"{corpus}: has only dev or test sets, which are not learned from")
    loaded = loaded.with_dictionary_words(word for segment in segments for word in segment.words)
    variants = replace(defaults(JointConfig, "joint").variants, min_recordings=_RECORDINGS)
    seconds = sum(segment.duration for segment in segments)
    with running(nj) as runtime, progress("Adapting", 1.5 * seconds) as bar:
        reader = PartReader(loaded.front_end, runtime, bar, found.orthography)
        read = reader.read(segments)
        raw = [piece.counted_by(loaded.front_end) for pieces in read.values() for piece in pieces]
        if not words_only and any(map(len, raw)):
            reader.front_end = _with_speaker_statistics(loaded.front_end, raw)
            loaded = replace(loaded, front_end=reader.front_end)
        parts = {part.utterance.id: part for part in reader.parts(read, loaded.aligner.unadapted)}
        plain = Dataset(part.utterance for part in parts.values())
        system, data = with_pronunciations(loaded, plain, variants, runtime)
        bar.advance((1 - READING) * seconds)
        doubts = mismatched(system, data, runtime)
        left_out = [*reader.mismatches, *(parts[id].mismatch(reason) for id, reason in doubts.items())]
        if len(doubts) == len(parts):
            raise AutolexError(f"{corpus}: no utterance can be used: {left_out[0].audio}: {left_out[0].reason}")
        for mismatch in left_out:
            log.warning("left out: %s at %.2f s: %s", mismatch.audio, mismatch.start, mismatch.reason)
        if doubts:  # they may have shaped a pronunciation
            plain = Dataset(utterance for utterance in plain if utterance.id not in doubts)
            system, data = with_pronunciations(loaded, plain, variants, runtime)
        new = sorted(set(plain.vocabulary) - set(loaded.lm.words))
        result = replace(
            with_new_words(loaded.with_gmm_system(system), new),
            orthography=replace(loaded.orthography, signs=found.orthography.signs),
            provenance=replace(loaded.provenance, fingerprint=f"{loaded.provenance.fingerprint}+adapted"),
        )
        if not words_only:
            adaptation = loaded.aligner.adaptation
            fmllr = adaptation.config if adaptation else defaults(AdaptationConfig, "adaptation").fmllr
            labels = pdf_labels(system, data, runtime)
            result = for_speaker(result, plain, labels, fmllr, defaults(MllrConfig, "mllr"), runtime)
    with replacing(out.resolve()) as temporary:
        write_model(result, temporary)
    log.info("%s: learned from %.0f s of audio; new words: %s", out, 60 * plain.minutes, some(new) or "none")
    return out


def _with_speaker_statistics(front_end: FrontEnd, raw: list[np.ndarray]) -> FrontEnd:
    """A short recording's mean and variance are steadied by the speaker's, in place of the training set's."""
    if front_end.whitening is not None:
        return front_end
    own = fit_front_end(front_end.config, front_end.sampling_rate, [raw])
    share = sum(map(len, raw)) / (sum(map(len, raw)) + front_end.config.prior_frames)
    return replace(
        front_end,
        mean=share * own.mean + (1 - share) * front_end.mean,
        variance=share * own.variance + (1 - share) * front_end.variance,
    )
