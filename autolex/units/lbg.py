"""Vector quantisation by Linde, Buzo and Gray, "An Algorithm for Vector Quantizer Design"."""

import numpy as np
import scipy.sparse

_BLOCK = 4096
_ITERATIONS = 8


def nearest(points: np.ndarray, codebook: np.ndarray) -> np.ndarray:
    half_norms = (codebook * codebook).sum(axis=1) / 2
    blocks = np.split(points, range(_BLOCK, len(points), _BLOCK))
    return np.concatenate([(block @ codebook.T - half_norms).argmax(axis=1) for block in blocks])


def lbg(points: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """A (size, dim) codebook under squared error: split the cells, refine by k-means, repeat.

    When ``size`` is not a power of two, the last round splits the cells with the most distortion.
    """
    codebook = points.mean(axis=0, keepdims=True)
    labels = np.zeros(len(points), int)
    while len(codebook) < size:
        distortion = np.bincount(labels, ((points - codebook[labels]) ** 2).sum(axis=1), len(codebook))
        worst = np.argsort(-distortion, kind="stable")[: size - len(codebook)]
        shift = (0.01 * points.std(axis=0) * rng.standard_normal(codebook[worst].shape)).astype(points.dtype)
        codebook = np.vstack([codebook, codebook[worst] + shift])
        codebook[worst] -= shift
        for _ in range(_ITERATIONS):
            labels = nearest(points, codebook)
            members = (np.ones(len(points), points.dtype), (labels, np.arange(len(points))))
            sums = scipy.sparse.coo_matrix(members, (len(codebook), len(points))) @ points
            counts = np.bincount(labels, minlength=len(codebook))
            codebook[counts > 0] = sums[counts > 0] / counts[counts > 0, None]
            codebook[counts == 0] = points[rng.integers(len(points), size=(counts == 0).sum())]
    return codebook
