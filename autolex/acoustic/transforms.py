"""Linear transforms of the features: LDA, MLLT and a speaker's fMLLR.

MLLT follows Gales, "Semi-Tied Covariance Matrices for Hidden Markov Models", and fMLLR his "Maximum Likelihood
Linear Transformations for HMM-Based Speech Recognition". Both maximise, over the rows w_i of a matrix [A b],

    frames * log |det A| + sum_i (w_i k_i - w_i G_i w_i / 2)

one row at a time. They differ in the statistics G and k.

Departure: a speaker's statistics are joined by ``prior_frames`` frames of the model's own, for which the identity
is best. A speaker who says little thus gets a small change, and one who says nothing gets none.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.compute.kernels import vector_kernel

_SWEEPS = 20  # over the rows
_RIDGE = 1e-4  # keeps a covariance invertible where a feature is constant or a sum of others


def splice(features: np.ndarray, reach: int) -> np.ndarray:
    """(frames, (2 reach + 1) dim): each frame with its neighbours, the edges repeated."""
    rows = np.clip(np.arange(len(features))[:, None] + np.arange(-reach, reach + 1), 0, len(features) - 1)
    return features[rows].reshape(len(features), -1)


def lda(counts: np.ndarray, sums: np.ndarray, scatter: np.ndarray, dim: int) -> np.ndarray:
    """The (dim, inputs) directions that best part the classes, scaled to unit variance within a class.

    From each class's frames (classes,) and their sum (classes, inputs), and the sum of all outer products.
    """
    seen = counts > 0
    frames = counts.sum()
    counts = counts[seen]
    sums = sums[seen]
    mean = sums.sum(axis=0) / frames
    explained = sums.T @ (sums / counts[:, None]) / frames
    values, vectors = np.linalg.eigh(scatter / frames - explained)
    whiten = vectors / np.sqrt(np.maximum(values, 0) + _RIDGE)
    between = whiten.T @ (explained - np.outer(mean, mean)) @ whiten
    return (whiten @ np.linalg.eigh(between)[1][:, ::-1][:, :dim]).T


@cache
def _pairs(size: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(size)


@vector_kernel
def _products(x: np.ndarray) -> np.ndarray:
    """Each row's outer product with itself, as its upper triangle."""
    size = x.shape[1]
    products = np.empty((len(x), size * (size + 1) // 2), np.float32)
    for t in range(len(x)):
        row = x[t]
        start = 0
        for i in range(size):
            out = products[t, start : start + size - i]
            rest = row[i:]
            for j in range(size - i):
                out[j] = row[i] * rest[j]
            start += size - i
    return products


def _weighted_scatter(weights: np.ndarray, x: np.ndarray) -> np.ndarray:
    """(dim, size, size): for each column of (frames, dim) weights, the weighted sum of the rows' outer products."""
    size = x.shape[1]
    step = max(64, (1 << 20) // size**2)
    packed = np.zeros((weights.shape[1], size * (size + 1) // 2))
    for start in range(0, len(x), step):
        packed += weights[start : start + step].T @ _products(np.ascontiguousarray(x[start : start + step], np.float32))
    scatter = np.empty((len(packed), size, size))
    rows, columns = _pairs(size)
    scatter[:, rows, columns] = scatter[:, columns, rows] = packed
    return scatter


@dataclass(frozen=True, eq=False)
class RowStats:
    frames: float
    quadratic: np.ndarray  # (dim, dim + 1, dim + 1): G
    linear: np.ndarray  # (dim, dim + 1): k

    def __add__(self, other: "RowStats") -> "RowStats":
        return RowStats(self.frames + other.frames, self.quadratic + other.quadratic, self.linear + other.linear)

    @classmethod
    def of_frames(
        cls, gmm: Gmm, features: np.ndarray, current: np.ndarray, pdfs: np.ndarray, weights: np.ndarray
    ) -> "RowStats":
        """Of (frames, dim) features. Their ``current`` transform shares each frame among its pdf's Gaussians."""
        blended = gmm.blended(current, pdfs, weights)
        dim = features.shape[1]
        extended = np.column_stack([features, np.ones(len(features), np.float32)])
        quadratic = _weighted_scatter(-2 * blended[:, 1 + dim : 1 + 2 * dim], extended)
        return cls(float(weights.sum()), quadratic, (blended[:, 1 : 1 + dim].T @ extended).astype(float))

    @classmethod
    def of_model(cls, gmm: Gmm, shares: np.ndarray) -> "RowStats":
        """What ``shares[g]`` frames drawn from each Gaussian g would give."""
        dim = gmm.means.shape[1]
        precisions = shares[:, None] / gmm.variances
        extended = np.column_stack([gmm.means, np.ones(len(shares))])
        quadratic = _weighted_scatter(precisions.astype(np.float32), extended)
        quadratic[:, np.arange(dim), np.arange(dim)] += precisions.T @ gmm.variances
        return cls(float(shares.sum()), quadratic, (precisions * gmm.means).T @ extended)


def fmllr(stats: RowStats) -> np.ndarray:
    """The best (dim, dim + 1) transform [A b], searched for from the identity."""
    dim = len(stats.linear)
    if stats.frames <= 0:
        return np.eye(dim, dim + 1)
    inverses = np.linalg.inv(stats.quadratic + _RIDGE * np.eye(dim + 1))
    return _update_rows(inverses, np.ascontiguousarray(stats.linear), stats.frames)


def mllt(stats: RowStats, means: RowStats) -> np.ndarray:
    """The (dim, dim) rotation of features and means under which diagonal covariances fit best.

    ``means`` is ``of_means`` for the same frames, which leaves the scatter about each Gaussian's mean.
    """
    dim = len(stats.linear)
    scatter = np.tile(np.eye(dim + 1), (dim, 1, 1))
    scatter[:, :dim, :dim] = (stats.quadratic - means.quadratic)[:, :dim, :dim]
    return fmllr(RowStats(stats.frames, scatter, np.zeros_like(stats.linear)))[:, :dim]


def of_means(gmm: Gmm, moments: np.ndarray) -> RowStats:
    """For each Gaussian's frames x with its mean m, the part x x' - (x - m)(x - m)' of their statistics."""
    dim = gmm.means.shape[1]
    occupancy = moments[:, :1]
    centres = moments[:, 1 : 1 + dim] / np.maximum(occupancy, 1e-10)
    weights = (occupancy / gmm.variances).astype(np.float32)
    own, offset = (np.pad(x, ((0, 0), (0, 1))) for x in (centres, centres - gmm.means))
    return RowStats(0, _weighted_scatter(weights, own) - _weighted_scatter(weights, offset), np.zeros((dim, dim + 1)))


@vector_kernel
def _update_rows(inverses: np.ndarray, linear: np.ndarray, frames: float) -> np.ndarray:
    dim = len(linear)
    transform = np.eye(dim, dim + 1)
    inverse = np.eye(dim)  # the inverse of A, transposed
    direction = np.empty(dim + 1)
    base = np.empty(dim + 1)
    change = np.empty(dim)
    for _ in range(_SWEEPS):
        for i in range(dim):
            cofactors = inverse[i].copy()
            for j in range(dim + 1):
                along = across = 0.0
                for k in range(dim):
                    along += inverses[i, j, k] * cofactors[k]
                for k in range(dim + 1):
                    across += inverses[i, j, k] * linear[i, k]
                direction[j] = along
                base[j] = across
            a = (direction[:dim] * cofactors).sum()
            b = (base[:dim] * cofactors).sum()
            step = (np.sqrt(b * b + 4 * a * frames) - b) / (2 * a)  # the root that keeps the determinant's sign
            for k in range(dim):
                change[k] = step * direction[k] + base[k] - transform[i, k]
            transform[i] = step * direction + base
            for j in range(dim):  # Sherman and Morrison's update for a changed row
                share = 0.0
                for k in range(dim):
                    share += inverse[j, k] * change[k]
                share /= step * a + b
                for k in range(dim):
                    inverse[j, k] -= share * cofactors[k]
    return transform


def fold_into_layer(
    parameters: dict[str, np.ndarray], layer: str, rotation: np.ndarray, offset: np.ndarray
) -> dict[str, np.ndarray]:
    """A network's parameters, with the transform of each frame within the layer that reads spliced frames."""
    weight = parameters[f"{layer}.weight"]
    by_frame = weight.reshape(len(weight), -1, len(offset))  # (outputs, frames, dim)
    folded = {
        f"{layer}.weight": (by_frame @ rotation).reshape(weight.shape),
        f"{layer}.bias": parameters[f"{layer}.bias"] + by_frame.sum(axis=1) @ offset,
    }
    return parameters | {name: array.astype(np.float32) for name, array in folded.items()}
