"""How likely each word of a lattice's best path is to be right.

A confidence starts from the word's posterior (Wessel, Schlüter, Macherey and Ney, "Confidence Measures for Large
Vocabulary Continuous Speech Recognition"): the share of the lattice's paths that have the same word at the same time.

Departure: posteriors are far too sure, and blind to speech that no word of the model fits. So the confidence is a
logistic function of the posterior's log odds and of the word's misfit. Its three weights were fitted to the dev sets
of an English and a Mboshi corpus together.
"""

import numpy as np

from autolex.acoustic.base import best_and_median
from autolex.graphs.lattices.lattice import ACOUSTIC, WORDS, Lattice
from autolex.model.system import Weights

_FLOOR = 1e-4  # of a posterior, and of its complement
_BIAS = 0.33
_ODDS_WEIGHT = 0.35
_MISFIT_WEIGHT = -11.5


def confidences(lattice: Lattice, weights: Weights, scores: np.ndarray, stride: int) -> list[float]:
    """``scores`` (steps, pdfs) are the acoustic model's, with a step for every ``stride`` frames."""
    path = lattice.best_path(weights.scales)
    if not len(path):
        return []
    posteriors = np.clip(word_posteriors(lattice, path, weights), _FLOOR, 1 - _FLOOR)
    odds = _BIAS + _ODDS_WEIGHT * np.log(posteriors / (1 - posteriors))
    odds += _MISFIT_WEIGHT * word_misfits(lattice, path, scores, stride)
    return ((1 + np.tanh(odds / 2)) / 2).tolist()


def word_posteriors(lattice: Lattice, path: np.ndarray, weights: Weights) -> np.ndarray:
    """(words,) Each arc's posterior goes to the arc of the path that has its word and overlaps it most.

    A word that is made of pieces is as sure as the least sure of them.
    """
    posteriors = lattice.posteriors({name: scale / weights.lm_weight for name, scale in weights.scales.items()})
    ids = lattice.word_ids
    rivals = np.flatnonzero(np.isin(ids, ids[path]))
    starts, ends = lattice.spans.T
    overlaps = np.minimum(ends[rivals, None], ends[path]) - np.maximum(starts[rivals, None], starts[path])
    overlaps[ids[rivals, None] != ids[path]] = -1
    touches = overlaps.max(axis=1) >= 0
    shares = np.bincount(overlaps.argmax(axis=1)[touches], posteriors[rivals[touches]], len(path))
    return np.minimum.reduceat(shares, _first_pieces(lattice, path))


def word_misfits(lattice: Lattice, path: np.ndarray, scores: np.ndarray, stride: int) -> np.ndarray:
    """(words,) how far their acoustic scores are below each frame's best, as a share of how far the median is."""
    best, median = (np.append(0, np.cumsum(own, dtype=np.float64)) for own in best_and_median(scores))
    starts, ends = lattice.spans[path].T // stride
    highest = best[ends] - best[starts]
    first_pieces = _first_pieces(lattice, path)
    shortfalls = np.add.reduceat(highest - lattice.scores[ACOUSTIC][path], first_pieces)
    usual = np.add.reduceat(highest - (median[ends] - median[starts]), first_pieces)
    return shortfalls / np.where(usual > 0, usual, 1)


def _first_pieces(lattice: Lattice, path: np.ndarray) -> np.ndarray:
    return np.flatnonzero(lattice.scores[WORDS][path])
