"""Letting the states of many units share densities, so that a model's size does not follow its alphabet's.

States are clustered by k-means under one diagonal Gaussian a cluster. The clusters double in each round: those that fit
their states worst are halved. A state's frames are joined by a few of its *place's*, which are those of all states as
far into a unit as long. So a sign that was heard once is not led by two frames, and one that was never heard sounds
like the average sign.
"""

import numpy as np
import scipy.sparse

from autolex.acoustic.gmm import Gmm, from_moments
from autolex.lang.hmm import Hmm

_MOST_UNITS = 400  # that have states of their own
_PRIOR_FRAMES = 1.0
_ITERATIONS = 3  # of k-means, after each round of splits
_BLOCK = 4096  # rows scored at a time


def shares_states(hmm: Hmm) -> bool:
    """Whether it has too many units for each to have trees of its own. Those cut from others do not count."""
    return len(np.unique(hmm.context_unit)) > _MOST_UNITS


def places(hmm: Hmm) -> np.ndarray:
    """(states,) numbers from 0, equal for the same state of units that are equally long. Silence's come first."""
    sizes = np.diff(hmm.first_state)
    within = np.arange(hmm.first_state[-1]) - np.repeat(hmm.first_state[:-1], sizes)
    lengths = np.repeat(np.append(0, sizes[1:]), sizes)
    return np.unique(lengths * sizes.max() + within, return_inverse=True)[1]


def share_states(moments: np.ndarray, hmm: Hmm, count: int, floor: np.ndarray, min_occupancy: float) -> np.ndarray:
    """(states,) pdf ids for their (states, 1 + 2 dim) moments: about ``count``, of which silence keeps its own."""
    silent = hmm.first_state[1]  # states of silence
    place = places(hmm)[silent:] - silent
    speech = moments[silent:]
    usual = sum_by(place, speech) + speech.sum(axis=0) / speech[:, 0].sum()
    smoothed = speech + _PRIOR_FRAMES * (usual / usual[:, :1])[place]
    clusters = cluster_moments(smoothed, place, count - silent, floor, min_occupancy)
    return np.concatenate([np.arange(silent), silent + clusters])


def sum_by(labels: np.ndarray, rows: np.ndarray, count: int | None = None) -> np.ndarray:
    """(count, ...) sums of the rows that have each label."""
    shape = (labels.max() + 1 if count is None else count, len(labels))
    return scipy.sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))), shape) @ rows


def cluster_moments(
    moments: np.ndarray, start: np.ndarray, count: int, floor: np.ndarray, min_occupancy: float = 0.0
) -> np.ndarray:
    """(rows,) up to ``count`` clusters, numbered from 0, which grow out of those of ``start``."""
    clusters = start
    size = clusters.max() + 1
    while size < count:
        size = min(2 * size, count)
        clusters = _halved(moments, clusters, size - clusters.max() - 1, floor, min_occupancy)
        for _ in range(_ITERATIONS):
            clusters = _reassigned(moments, clusters, floor, min_occupancy)
    return clusters


def _halved(
    moments: np.ndarray, clusters: np.ndarray, splits: int, floor: np.ndarray, min_occupancy: float
) -> np.ndarray:
    """So many clusters are cut at their mean, across the feature in which their rows differ most."""
    frames, means, _ = from_moments(moments)
    totals, centres, variances = from_moments(sum_by(clusters, moments))
    offsets = (means - centres[clusters]) / np.sqrt(np.maximum(variances, floor))[clusters]
    scatter = sum_by(clusters, frames[:, None] * offsets**2) * (totals >= 2 * min_occupancy)[:, None]
    chosen = np.argsort(-scatter.sum(axis=1), kind="stable")[:splits]
    chosen = chosen[scatter[chosen].any(axis=1)]
    above = offsets[np.arange(len(moments)), scatter.argmax(axis=1)[clusters]] > 0
    return np.unique(2 * clusters + (above & np.isin(clusters, chosen)), return_inverse=True)[1]


def _reassigned(moments: np.ndarray, clusters: np.ndarray, floor: np.ndarray, min_occupancy: float) -> np.ndarray:
    """Each row goes to the cluster that best explains its frames, of those that have enough."""
    totals, means, variances = from_moments(sum_by(clusters, moments))
    kept = totals >= min(min_occupancy, totals.max())
    matrix = Gmm.single(means[kept], np.maximum(variances[kept], floor)).matrix.T
    blocks = np.split(moments.astype(np.float32), range(_BLOCK, len(moments), _BLOCK))
    nearest = np.concatenate([(block @ matrix).argmax(axis=1) for block in blocks])
    return np.unique(nearest, return_inverse=True)[1]
