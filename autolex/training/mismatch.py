"""Finding the utterances whose transcript does not match their audio.

At each frame, the aligned state scores somewhere below the best of all states. An utterance's *misfit* is that
shortfall as a share of the median state's: 0 if the transcript explains every frame best, and 1 if it does no better
than a state picked blindly. Being a ratio, it is much the same for any features, and for mixtures and networks.

A model fits its own training data better than new speakers, wrong transcripts included, so the limit follows the
set's median. It has a ceiling, so that a set in which every transcript is wrong is listed too. The constants were
chosen on training and dev sets in English and Mboshi, with some transcripts swapped.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from autolex.acoustic.base import span_scores
from autolex.engines import Runtime
from autolex.features.dataset import Dataset, Utterance
from autolex.system import System
from autolex.training.align import Aligner, Alignment

_FACTOR, _MARGIN = 1.5, 0.05  # from the median to the limit
_CEILING = 0.3
_SLACK = 1.6  # frames' worth of complete misfit that is forgiven, as short utterances vary more
_BLOCK = 2000  # frames scored at a time
_STRIDE = 3  # neighbouring frames say much the same, so a model without context scores one in so many
_SAMPLE = 128  # states, evenly spaced, whose median stands for that of all


class Fit(NamedTuple):
    misfit: float
    frames: int  # that count: all but those that are silence both as aligned and as heard


def mismatched(system: System, data: Dataset, runtime: Runtime) -> dict[str, str]:
    """utterance id → reason, for those that cannot be aligned or that fit their transcripts badly."""
    aligner = Aligner(system, runtime)
    fits = measure_fits(aligner, data)
    poor = poor_fits(fits)
    return {u.id: poor.get(u.id) or aligner.why_skipped(u) for u in data if u.id in poor or u.id not in fits}


def measure_fits(aligner: Aligner, data: Dataset) -> dict[str, Fit]:
    """Of the utterances that can be aligned."""
    return aligner.each(data, partial(fit_of, aligner.system))


def poor_fits(fits: Mapping[str, Fit]) -> dict[str, str]:
    """utterance id → reason, for those that stand out from the rest."""
    if not fits:
        return {}
    usual = float(np.median([fit.misfit for fit in fits.values()]))
    limit = min(_FACTOR * usual + _MARGIN, _CEILING)
    return {
        id: f"the transcript probably does not match the audio: its misfit is {misfit:.2f}, and the limit {limit:.2f}"
        for id, (misfit, frames) in fits.items()
        if frames and misfit > limit + _SLACK / frames
    }


def shortfalls(scores: np.ndarray, pdfs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(frames,) each: how far below the best of (frames, all pdfs) scores are those of ``pdfs``, and the median."""
    best, median = scores.max(axis=1), np.median(scores[:, :: max(1, scores.shape[1] // _SAMPLE)], axis=1)
    return best - scores[np.arange(len(pdfs)), pdfs], best - median


def fit_of(system: System, utterance: Utterance, alignment: Alignment) -> Fit:
    silent, stride = system.hmm.pdf_unit == 0, 1 if system.acoustic.context else _STRIDE
    features, pdfs = utterance.features[::stride], alignment.pdfs[::stride]
    shortfall, blind, frames = 0.0, 0.0, 0
    for start in range(0, len(pdfs), _BLOCK):
        aligned = pdfs[start : start + _BLOCK]
        scores = span_scores(system.acoustic, features, start, start + len(aligned))
        speech, (own, median) = ~(silent[aligned] & silent[scores.argmax(axis=1)]), shortfalls(scores, aligned)
        shortfall += float(own[speech].sum())
        blind += float(median[speech].sum())
        frames += stride * int(speech.sum())
    return Fit(shortfall / blind if blind else 0.0, frames)
