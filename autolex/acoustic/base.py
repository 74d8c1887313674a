"""What the aligner, the decoder and the lexicon learner ask of an acoustic model."""

from typing import Protocol

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.compute.simd import DeferredScores

_SAMPLE = 128  # states, evenly spaced, whose median stands for that of all


class AcousticModel(Protocol):
    @property
    def context(self) -> int:
        """How many frames to each side a frame's score depends on."""

    @property
    def num_pdfs(self) -> int: ...

    @property
    def num_parameters(self) -> int: ...

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """(frames, pdfs) float32 log-likelihoods, up to a constant a frame. All pdfs by default."""


def search_scores(
    model: AcousticModel, features: np.ndarray, pdfs: np.ndarray | None = None
) -> np.ndarray | DeferredScores:
    """For a graph search. A GMM's are deferred, as a search reads few of them."""
    return model.deferred_scores(features, pdfs) if isinstance(model, Gmm) else model.scores(features, pdfs)


def span_scores(model: AcousticModel, features: np.ndarray, start: int, end: int) -> np.ndarray:
    """``model.scores(features)[start:end]``, without scoring the rest."""
    begin = max(0, start - model.context)
    return model.scores(features[begin : end + model.context])[start - begin : end - begin]


def best_and_median(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(frames,) each, of (frames, all pdfs) scores."""
    return scores.max(axis=1), np.median(scores[:, :: max(1, scores.shape[1] // _SAMPLE)], axis=1)


def shortfalls(scores: np.ndarray, pdfs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(frames,) each: how far below the best of (frames, all pdfs) scores are those of ``pdfs``, and the median."""
    best, median = best_and_median(scores)
    return best - scores[np.arange(len(pdfs)), pdfs], best - median
