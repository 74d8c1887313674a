"""Classes of beats that sound alike in one respect: their onset, their rhyme or their pitch.

The mean of a beat's n recordings is taken to be Gaussian about its class's, as in probabilistic LDA:

    mean ~ N(centre of the class, B + W / n)

W is the covariance of one beat's recordings, and B that of the beats of one class. So a beat that was heard a hundred
times is not a hundred times as sure of its class, as it still differs from the others in ways of its own.

The beats are merged by Ward's method. The number of classes is that with the best integrated classification likelihood
(ICL): a class must pay for its centre, as under BIC, and for saying which beats are its own. A cloud without gaps thus
stays one class, however many beats it has.

A script with few signs has few in each class, and they could not pay for it, although the language has no fewer sounds.
So B is taken to be smaller, until the merged beats' precisions add up to ``evidence``.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.linalg
from scipy.special import softmax

from autolex.acoustic.sharing import sum_by

_RIDGE = 1e-3  # added to a covariance, as a share of the features' mean variance
_LEAST_BETWEEN = 0.03  # B, in units of W
_USUAL_BETWEEN = 0.15  # B before there are classes
_SMALLER_BETWEEN = (0.1, 0.07, 0.05, 0.03, 0.02)
_SMALL_BETWEEN = 0.05
_MIN_RECORDINGS = 5  # of a beat that is merged
_FEWEST_MERGED = 200  # beats, however rare
_MOST_MERGED = 2000
_LABEL_COST = 0.7  # of the labels' entropy. A class too few costs a recogniser more than one too many
_ITERATIONS = 6  # of EM


@dataclass(frozen=True, eq=False)
class Means:
    """Each beat's mean, in the directions that best tell beats apart, scaled so that W is the identity."""

    values: np.ndarray  # (beats, dim)
    counts: np.ndarray  # (beats,) recordings
    projection: np.ndarray  # (features, dim)

    @classmethod
    def of(cls, vectors: np.ndarray, beats: np.ndarray, num_beats: int, dim: int) -> "Means":
        """From (recordings, features) about a mean of zero."""
        counts = np.bincount(beats, minlength=num_beats)
        means = sum_by(beats, vectors, num_beats) / np.maximum(counts, 1)[:, None]
        residuals = vectors - means[beats].astype(vectors.dtype)
        within = (residuals.T @ residuals).astype(float) / max(len(beats) - np.count_nonzero(counts), 1)
        within += _RIDGE * np.diag(vectors.var(axis=0) + 1e-6)
        weights = weights_of(counts, _SMALL_BETWEEN) ** 2  # a rare beat's mean is mostly noise
        between = (means.T * weights) @ means / weights.sum()
        projection = scipy.linalg.eigh(between, within)[1][:, ::-1][:, :dim]
        return cls(means @ projection, counts, projection)


def weights_of(counts: np.ndarray, between: float = _USUAL_BETWEEN) -> np.ndarray:
    """The precision of the mean of so many recordings."""
    return counts / (1 + between * counts)


def find_classes(means: Means, most: int, evidence: float) -> np.ndarray:
    """(beats, classes) log-likelihoods. The frequent beats are merged into at most so many, and EM then places all."""
    size = np.clip(np.count_nonzero(means.counts >= _MIN_RECORDINGS), _FEWEST_MERGED, _MOST_MERGED)
    frequent = np.argsort(-means.counts, kind="stable")[: min(size, np.count_nonzero(means.counts))]
    values = means.values[frequent]
    for between in (_USUAL_BETWEEN, *_SMALLER_BETWEEN):
        weights = weights_of(means.counts[frequent], between)
        if weights.sum() >= evidence:
            break
    merges = ward_merges(values, weights)
    clusters = max((cut(merges, count) for count in range(1, most + 1)), key=partial(icl, values, weights))
    shares = np.zeros((len(means.counts), clusters.max() + 1))
    shares[frequent, clusters] = 1
    for _ in range(_ITERATIONS):
        scores = log_likelihoods(means, shares)
        shares = softmax(scores + np.log(shares.sum(axis=0) + 0.1), axis=1)
    return scores[:, np.unique(shares[means.counts > 0].argmax(axis=1))]


def icl(values: np.ndarray, weights: np.ndarray, clusters: np.ndarray) -> float:
    """Of (points, dim) values with these precisions, in nats and up to a constant."""
    centres = sum_by(clusters, weights[:, None] * values) / np.bincount(clusters, weights)[:, None]
    misfit = weights @ ((values - centres[clusters]) ** 2).sum(axis=1) / 2
    sizes = np.bincount(clusters)
    return float(_LABEL_COST * sizes @ np.log(sizes / len(values)) - misfit - centres.size * np.log(len(values)) / 2)


def ward_merges(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(points - 1, 2): Ward's merges of weighted points, in order. Each pair goes on under its first's number."""
    values = values.copy()
    weights = weights.astype(float)
    squares = (values**2).sum(axis=1)
    costs = (squares[:, None] + squares - 2 * values @ values.T) / (1 / weights[:, None] + 1 / weights)
    np.fill_diagonal(costs, np.inf)
    nearest = costs.argmin(axis=1)
    alive = np.ones(len(values), bool)
    merges = np.zeros((len(values) - 1, 2), int)
    for merge in merges:
        kept = int(np.where(alive, costs[np.arange(len(values)), nearest], np.inf).argmin())
        gone = int(nearest[kept])
        merge[:] = kept, gone
        values[kept] = np.average(values[merge], axis=0, weights=weights[merge])
        weights[kept] += weights[gone]
        alive[gone] = False
        row = np.where(alive, ((values - values[kept]) ** 2).sum(axis=1) / (1 / weights + 1 / weights[kept]), np.inf)
        row[kept] = np.inf
        costs[kept] = costs[:, kept] = row
        costs[:, gone] = np.inf
        stale = np.flatnonzero(alive & ((nearest == kept) | (nearest == gone)))  # a merge brings no other point nearer
        nearest[stale] = costs[stale].argmin(axis=1)
    return merges


def cut(merges: np.ndarray, count: int) -> np.ndarray:
    """(points,) clusters numbered from 0, where the merges have left ``count``."""
    clusters = np.arange(len(merges) + 1)
    for kept, gone in merges[: max(0, len(clusters) - count)][::-1]:
        clusters[gone] = clusters[kept]
    return np.unique(clusters, return_inverse=True)[1]


def log_likelihoods(means: Means, shares: np.ndarray) -> np.ndarray:
    """(beats, classes), up to a constant a beat, under classes that hold these (beats, classes) shares of the beats.

    A beat is left out of the centres that it is scored by, or a small class would keep whatever it has.
    """
    weighted = shares * weights_of(means.counts)[:, None]
    totals = weighted.sum(axis=0) + 1e-6
    centres = weighted.T @ means.values / totals[:, None]
    between, rotation = _between(means, shares, centres)
    values = means.values @ rotation
    centres = centres @ rotation
    precisions = means.counts[:, None] / (1 + between * means.counts[:, None])
    distances = (precisions * values**2).sum(axis=1, keepdims=True) - 2 * (precisions * values) @ centres.T
    distances += precisions @ (centres**2).T
    others = np.maximum(totals - weighted, 1e-6)
    doubt = 1 + weights_of(means.counts)[:, None] / others  # of the centre, beside the beat's own
    return -(distances * (totals / others) ** 2 / doubt + values.shape[1] * np.log(doubt)) / 2


def _between(means: Means, shares: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues and eigenvectors of B."""
    weights = weights_of(means.counts) ** 2 * shares.sum(axis=1)
    offsets = means.values - centres[shares.argmax(axis=1)]
    noise = weights @ (1 / np.maximum(means.counts, 1)) / weights.sum()
    values, vectors = np.linalg.eigh((offsets.T * weights) @ offsets / weights.sum())
    return np.maximum(values - noise, _LEAST_BETWEEN), vectors
