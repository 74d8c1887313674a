"""Diagonal Gaussian mixtures, one for each pdf.

A frame is *expanded* to ``[1, x, x²]``. A Gaussian's log density is then a dot product with it, so
scoring is one matrix product, and its sufficient statistics (*moments*) are a weighted sum of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autolex.acoustic.mixture_kernels import accumulate, blend, expand_to_columns
from autolex.compute.simd import TILE_FRAMES, TILE_ROWS, DeferredScores

_MIN_OCCUPANCY = 3.0
_SPLIT_OFFSET = 0.2  # standard deviations


def expand(features: np.ndarray) -> np.ndarray:
    dim = features.shape[1]
    expanded = np.empty((len(features), 1 + 2 * dim), features.dtype)
    expanded[:, 0] = 1
    expanded[:, 1 : 1 + dim] = features
    np.square(features, out=expanded[:, 1 + dim :])
    return expanded


def from_moments(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The occupancy (...,), mean and variance (..., dim) of moments (..., 1 + 2 dim)."""
    mean, square = np.split(moments[..., 1:] / np.maximum(moments[..., :1], 1e-10), 2, axis=-1)
    return moments[..., 0], mean, np.maximum(square - mean * mean, 0)


@dataclass(frozen=True, eq=False)
class Gmm:
    offsets: np.ndarray  # (pdfs + 1,): each pdf's first Gaussian
    weights: np.ndarray  # (Gaussians,)
    means: np.ndarray  # (Gaussians, dim)
    variances: np.ndarray  # (Gaussians, dim)
    context = 0

    @classmethod
    def single(cls, means: np.ndarray, variances: np.ndarray) -> "Gmm":
        return cls(np.arange(len(means) + 1), np.ones(len(means)), means, variances)

    @classmethod
    def concatenate(cls, parts: Sequence["Gmm"]) -> "Gmm":
        offsets = np.cumsum([0, *(size for part in parts for size in np.diff(part.offsets))])
        names = ("weights", "means", "variances")
        return cls(offsets, *(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def num_pdfs(self) -> int:
        return len(self.offsets) - 1

    @property
    def num_parameters(self) -> int:
        """Tied variances count once."""
        return self.weights.size + self.means.size + np.unique(self.variances, axis=0).size

    @cached_property
    def owner(self) -> np.ndarray:
        """(Gaussians,) pdf ids."""
        return np.repeat(np.arange(self.num_pdfs), np.diff(self.offsets))

    @cached_property
    def matrix(self) -> np.ndarray:
        """(Gaussians, 1 + 2 dim): the rows whose dot product with an expanded frame is a log density."""
        precision = 1 / self.variances
        spread = (np.log(2 * np.pi * self.variances) + self.means**2 * precision).sum(axis=1)
        constant = np.log(self.weights) - spread / 2
        return np.ascontiguousarray(np.column_stack([constant, self.means * precision, -precision / 2]), np.float32)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in ("offsets", "weights", "means", "variances")}

    def select(self, pdfs: np.ndarray) -> "Gmm":
        sizes = self.offsets[pdfs + 1] - self.offsets[pdfs]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.arange(offsets[-1]) + np.repeat(self.offsets[pdfs] - offsets[:-1], sizes)
        return Gmm(offsets, self.weights[rows], self.means[rows], self.variances[rows])

    def collapsed(self) -> "Gmm":
        """One Gaussian a pdf, with its mixture's mean and variance."""
        moments = np.column_stack([np.ones(len(self.weights)), self.means, self.variances + self.means**2])
        return Gmm.single(*from_moments(self.by_pdf(self.weights[:, None] * moments))[1:])

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        if len(self.weights) == self.num_pdfs:
            return expand(features) @ (self.matrix if pdfs is None else self.matrix[pdfs]).T
        return np.asarray(self.deferred_scores(features, pdfs))

    def deferred_scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> DeferredScores:
        expanded = expand_to_columns(np.ascontiguousarray(features, np.float32), TILE_FRAMES)
        return DeferredScores(expanded, self._padded_matrix, self._rows if pdfs is None else self._rows[pdfs])

    @cached_property
    def _padded_matrix(self) -> np.ndarray:
        return np.pad(self.matrix, ((0, TILE_ROWS), (0, 0)))

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.column_stack([self.offsets[:-1], self.offsets[1:]]).astype(np.int64)

    def moments(
        self,
        features: np.ndarray,
        pdfs: np.ndarray,
        weights: np.ndarray | None = None,
        frames: np.ndarray | None = None,
        others: np.ndarray | None = None,
    ) -> np.ndarray:
        """(Gaussians, 1 + 2 dim), where frame ``frames[i]``, by default i, belongs to ``pdfs[i]`` with ``weights[i]``.

        Given ``others``, other features of the same frames, those are added up, in the shares that these decide.
        """
        return accumulate(
            np.ascontiguousarray(features, np.float32),
            np.ascontiguousarray(features[:0] if others is None else others, np.float32),
            np.asarray(np.arange(len(pdfs)) if frames is None else frames, np.int32),
            np.asarray(pdfs, np.int32),
            np.asarray(np.ones(len(pdfs)) if weights is None else weights, np.float32),
            self.matrix,
            self.offsets,
        )

    def blended(self, features: np.ndarray, pdfs: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """(frames, 1 + 2 dim): the rows of each frame's pdf, added up by their shares of its weight."""
        x = np.ascontiguousarray(features, np.float32)
        weights = np.asarray(weights, np.float32)
        return blend(x, np.asarray(pdfs, np.int32), weights, self.matrix, self.offsets)

    def by_pdf(self, values: np.ndarray) -> np.ndarray:
        """Add up rows (Gaussians, ...) to (pdfs, ...)."""
        return np.add.reduceat(values, self.offsets[:-1])

    def updated(self, moments: np.ndarray, floor: np.ndarray, smoothing: float, groups: np.ndarray) -> "Gmm":
        """The M step.

        Variances are drawn towards the pooled variance of the Gaussians whose pdfs share a value in
        ``groups`` (pdfs,), as if by ``smoothing`` frames of it: infinity ties them. Gaussians with
        hardly any frames are dropped, and a pdf with none to estimate stays as it is.
        """
        occupancy, means, variances = from_moments(moments)
        group = groups[self.owner]
        pooled = np.zeros((groups.max() + 1, means.shape[1]))
        np.add.at(pooled, group, occupancy[:, None] * variances)
        pooled /= np.maximum(np.bincount(group, occupancy, len(pooled)), 1e-10)[:, None]
        own = (occupancy / (occupancy + smoothing + 1e-10))[:, None]
        variances = np.maximum(own * variances + (1 - own) * pooled[group], floor)

        enough = occupancy >= _MIN_OCCUPANCY
        trained = (self.by_pdf(enough.astype(int)) > 0)[self.owner]
        keep = enough | ~trained
        weights = np.where(trained, occupancy, self.weights) * keep
        return Gmm(
            np.concatenate([[0], np.cumsum(self.by_pdf(keep.astype(int)))]),
            (weights / self.by_pdf(weights)[self.owner])[keep],
            np.where(trained[:, None], means, self.means)[keep],
            np.where(trained[:, None], variances, self.variances)[keep],
        )

    def split(self, targets: np.ndarray, rng: np.random.Generator) -> "Gmm":
        """Split each pdf's heaviest Gaussians until it has ``targets[pdf]``."""
        offsets = np.concatenate([[0], np.cumsum(np.maximum(targets, np.diff(self.offsets)))])
        dim = self.means.shape[1]
        weights = np.zeros(offsets[-1])
        means, variances = np.zeros((2, offsets[-1], dim))
        rows = np.arange(len(self.weights)) + (offsets - self.offsets)[self.owner]
        weights[rows] = self.weights
        means[rows] = self.means
        variances[rows] = self.variances
        for pdf, size in enumerate(np.diff(self.offsets)):
            for new in range(offsets[pdf] + size, offsets[pdf + 1]):
                old = offsets[pdf] + weights[offsets[pdf] : new].argmax()
                shift = _SPLIT_OFFSET * np.sqrt(variances[old]) * rng.standard_normal(dim)
                weights[old] = weights[new] = weights[old] / 2
                means[new] = means[old] + shift
                variances[new] = variances[old]
                means[old] -= shift
        return Gmm(offsets, weights, means, variances)
