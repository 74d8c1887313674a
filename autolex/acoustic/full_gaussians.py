"""One full-covariance Gaussian a state.

A frame is expanded to ``[1, x, the upper triangle of x xᵀ]``, so that, as for the diagonal mixtures, scores
are one matrix product and the moments a weighted sum.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autolex.compute.kernels import vector_kernel


@vector_kernel
def expand_full(features: np.ndarray) -> np.ndarray:
    frames, dim = features.shape
    expanded = np.ones((frames, 1 + dim + dim * (dim + 1) // 2), np.float32)
    for t in range(frames):
        x = features[t]
        column = 1 + dim
        for i in range(dim):
            expanded[t, 1 + i] = x[i]
            products = expanded[t, column:]
            rest = x[i:]
            for j in range(dim - i):
                products[j] = x[i] * rest[j]
            column += dim - i
    return expanded


def from_full_moments(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The occupancy (...,), mean (..., dim) and sample covariance (..., dim, dim)."""
    dim = round((np.sqrt(8 * moments.shape[-1] + 1) - 3) / 2)
    average = moments / np.maximum(moments[..., :1], 1e-10)
    mean = average[..., 1 : 1 + dim]
    rows, columns = np.triu_indices(dim)
    second = np.empty((*moments.shape[:-1], dim, dim))
    second[..., rows, columns] = second[..., columns, rows] = average[..., 1 + dim :]
    return moments[..., 0], mean, second - mean[..., :, None] * mean[..., None, :]


@dataclass(frozen=True, eq=False)
class CovariancePrior:
    """Keeps a covariance from being singular, however few or alike its frames are."""

    variances: np.ndarray  # (dim,) of all the data
    frames: float  # the weight of those variances
    floor: float  # the share of them that is always added

    def applied(self, occupancy: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        share = ((self.frames + 1e-12) / (occupancy + self.frames + 1e-12))[..., None, None]
        return (1 - share) * covariance + (share + self.floor) * np.diag(self.variances)

    def log_likelihood(self, moments: np.ndarray) -> np.ndarray:
        """Of the frames under the Gaussian estimated from them."""
        occupancy, mean, sample = from_full_moments(moments)
        covariance = self.applied(occupancy, sample)
        spread = np.trace(np.linalg.solve(covariance, sample), axis1=-2, axis2=-1)
        return -occupancy * (mean.shape[-1] * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1] + spread) / 2


@dataclass(frozen=True, eq=False)
class FullGaussians:
    means: np.ndarray  # (states, dim)
    covariances: np.ndarray  # (states, dim, dim)

    @classmethod
    def estimate(cls, moments: np.ndarray, prior: CovariancePrior) -> "FullGaussians":
        occupancy, means, covariances = from_full_moments(moments)
        return cls(means, prior.applied(occupancy, covariances))

    @cached_property
    def precisions(self) -> np.ndarray:
        return np.linalg.inv(self.covariances)

    @cached_property
    def _matrix(self) -> np.ndarray:
        linear = np.einsum("sij,sj->si", self.precisions, self.means)
        spread = np.linalg.slogdet(2 * np.pi * self.covariances)[1] + (linear * self.means).sum(axis=1)
        rows, columns = np.triu_indices(self.means.shape[1])
        quadratic = self.precisions[:, rows, columns] * np.where(rows == columns, -0.5, -1)
        return np.column_stack([-spread / 2, linear, quadratic]).astype(np.float32)

    def scores(self, features: np.ndarray) -> np.ndarray:
        """(frames, states) log densities."""
        return self.expanded_scores(expand_full(features))

    def expanded_scores(self, expanded: np.ndarray) -> np.ndarray:
        return expanded @ self._matrix.T

    def expected_scores(self) -> np.ndarray:
        """(states, states): the mean score that the column's state gives to frames of the row's."""
        rows, columns = np.triu_indices(self.means.shape[1])
        second = self.covariances[:, rows, columns] + self.means[:, rows] * self.means[:, columns]
        return self.expanded_scores(np.column_stack([np.ones(len(second)), self.means, second]).astype(np.float32))
