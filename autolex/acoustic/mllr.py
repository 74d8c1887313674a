"""Maximum likelihood linear regression of Gaussian means, for diagonal and full covariances.

Each class of Gaussians gets ``mean' = A mean + b``. The classes are silence and speech (Varadarajan and
Khudanpur, section 4), or the nodes of a regression tree below those two, cut where the speaker's frames run out.

Departure: a class's transform is drawn towards its parent's, and the root's towards the identity, as if each
Gaussian had a share of ``prior_frames`` frames there. Few frames, or fewer Gaussians than dimensions, then
give a small change in place of a singular system.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from autolex.acoustic.gmm import Gmm
from autolex.base.config import Amount, Count

_RIDGE = 1e-3  # settles the directions in which a class's means do not vary


@dataclass(frozen=True)
class MllrConfig:
    iterations: Count
    min_frames: Amount
    prior_frames: Amount


@dataclass(frozen=True, eq=False)
class MeanStats:
    """A speaker's frames, shared among the Gaussians of the unadapted model."""

    means: np.ndarray  # (Gaussians, dim)
    precisions: np.ndarray  # (Gaussians, dim) if diagonal, else (Gaussians, dim, dim)
    occupancy: np.ndarray  # (Gaussians,)
    sums: np.ndarray  # (Gaussians, dim) of the frames
    silent: np.ndarray  # (Gaussians,) bool


def estimate_transform(stats: MeanStats, rows: np.ndarray, parent: np.ndarray, prior_frames: float) -> np.ndarray:
    """The (dim, dim + 1) matrix ``[A b]`` for these Gaussians. It is solved for as a change to ``parent``."""
    extended = np.column_stack([stats.means[rows], np.ones(len(rows))])
    dim = len(parent)
    precisions = stats.precisions[rows]
    residuals = stats.sums[rows] - stats.occupancy[rows, None] * (extended @ parent.T)
    weights = stats.occupancy[rows] + prior_frames / len(rows)
    outer = (weights[:, None, None] * extended[:, :, None] * extended[:, None, :]).reshape(len(rows), -1)
    ridge = _RIDGE * (1 + prior_frames)
    if precisions.ndim == 2:  # each row of the transform is a problem of its own
        left = (precisions.T @ outer).reshape(dim, dim + 1, dim + 1) + ridge * np.eye(dim + 1)
        return parent + np.linalg.solve(left, ((precisions * residuals).T @ extended)[:, :, None])[:, :, 0]
    left = (precisions.reshape(len(rows), -1).T @ outer).reshape(dim, dim, dim + 1, dim + 1)
    left = left.transpose(0, 2, 1, 3).reshape(parent.size, -1) + ridge * np.eye(parent.size)
    right = np.einsum("gij,gj->ig", precisions, residuals) @ extended
    return parent + scipy.linalg.solve(left, right.ravel(), assume_a="pos").reshape(parent.shape)


def adapted_means(stats: MeanStats, config: MllrConfig, tree: bool) -> np.ndarray:
    """A class with fewer than ``min_frames`` keeps its parent's transform. The root is always estimated."""
    dim = stats.means.shape[1]
    result = np.empty_like(stats.means)
    everything = np.arange(len(result))
    root = estimate_transform(stats, everything, np.eye(dim, dim + 1), config.prior_frames)
    agenda = [(everything[stats.silent], root), (everything[~stats.silent], root)]
    while agenda:
        rows, transform = agenda.pop()
        if len(rows) and stats.occupancy[rows].sum() >= config.min_frames:
            transform = estimate_transform(stats, rows, transform, config.prior_frames)
            if tree and len(halves := _halves(stats.means, rows)) == 2:
                agenda += [(half, transform) for half in halves]
        result[rows] = stats.means[rows] @ transform[:, :dim].T + transform[:, dim]
    return result


def _halves(means: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """Two clusters of Gaussians by their means: k-means from a cut across the principal axis."""
    points = means[rows] - means[rows].mean(axis=0)
    side = points @ np.linalg.svd(points, full_matrices=False)[2][0] > 0
    for _ in range(10):
        if side.all() or not side.any():
            return [rows]
        a = points[side].mean(axis=0)
        b = points[~side].mean(axis=0)
        side = (points - (a + b) / 2) @ (a - b) > 0
    return [half for half in (rows[side], rows[~side]) if len(half)]


def adapted_gmm(gmm: Gmm, moments: np.ndarray, silent_pdfs: np.ndarray, config: MllrConfig, tree: bool) -> Gmm:
    sums = moments[:, 1 : 1 + gmm.means.shape[1]]
    stats = MeanStats(gmm.means, 1 / gmm.variances, moments[:, 0], sums, silent_pdfs[gmm.owner])
    return replace(gmm, means=adapted_means(stats, config, tree))
