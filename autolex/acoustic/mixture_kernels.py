"""The inner loops of Gaussian mixtures."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg.cython_blas  # noqa: F401 - the kernels' BLAS, loaded now so that a limit on threads reaches it
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from autolex.compute.kernels import vector_kernel

f32 = np.float32
_RUN = 128  # frames at a time, to stay in the cache


@intrinsic
def _power_of_two(typing_context: Any, exponent: Any) -> tuple[Any, Callable[..., Any]]:
    """2 ** exponent for a whole float32, by writing the exponent's bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        biased = builder.add(builder.fptosi(arguments[0], word), word(127))
        return builder.bitcast(builder.shl(biased, word(23)), ir.FloatType())

    return types.float32(types.float32), generate


@vector_kernel
def _exp(x: np.float32) -> np.float32:
    """exp(x) for x <= 0, to a few parts in a million. Unlike libm's, it compiles to SIMD."""
    y = max(x * f32(1.442695041), f32(-60))
    whole = np.floor(y + f32(0.5))
    z = (y - whole) * f32(0.693147181)
    series = f32(1) + z * (f32(1) + z * (f32(1 / 2) + z * (f32(1 / 6) + z * (f32(1 / 24) + z * f32(1 / 120)))))
    return series * _power_of_two(whole)  # type: ignore[call-arg]


@vector_kernel
def _expand(features: np.ndarray, frames: np.ndarray, out: np.ndarray) -> np.ndarray:
    """These frames as ``[1, x, x²]``, in the first rows of ``out``."""
    dim = features.shape[1]
    for i in range(len(frames)):
        x = features[frames[i]]
        plain = out[i, 1 : 1 + dim]
        squares = out[i, 1 + dim :]
        out[i, 0] = 1
        for d in range(dim):
            plain[d] = x[d]
            squares[d] = x[d] * x[d]
    return out[: len(frames)]


@vector_kernel
def expand_to_columns(features: np.ndarray, padding: int) -> np.ndarray:
    """(1 + 2 dim, frames + padding): each frame as ``[1, x, x²]``, and then zeros."""
    frames, dim = features.shape
    out = np.empty((1 + 2 * dim, frames + padding), f32)
    out[0] = 1
    out[:, frames:] = 0
    for start in range(0, frames, _RUN):
        for d in range(dim):
            for t in range(start, min(start + _RUN, frames)):
                out[1 + d, t] = features[t, d]
                out[1 + dim + d, t] = features[t, d] * features[t, d]
    return out


@vector_kernel
def _shares(rows: np.ndarray, expanded: np.ndarray, weights: np.ndarray, room: np.ndarray) -> np.ndarray:
    """(Gaussians, frames) in ``room``: each frame's weight, shared among one pdf's Gaussians."""
    count = len(rows)
    size = len(expanded)
    shares = room[: count * size].reshape(count, size)
    peak = room[-size:]
    total = room[-2 * size : -size]
    if count == 1:
        shares[0] = weights
        return shares
    np.dot(rows, expanded.T, shares)
    for t in range(size):
        peak[t] = f32(-1e30)
        total[t] = f32(0)
    for row in shares:
        for t in range(size):
            peak[t] = max(peak[t], row[t])
    for row in shares:
        for t in range(size):
            row[t] = _exp(row[t] - peak[t])
            total[t] += row[t]
    for t in range(size):
        total[t] = weights[t] / total[t]
    for row in shares:
        for t in range(size):
            row[t] *= total[t]
    return shares


@vector_kernel
def _runs(pdfs: np.ndarray, num_pdfs: int) -> tuple[np.ndarray, list[tuple[int, int, int]]]:
    """An order by pdf, and its runs of at most ``_RUN`` places: pdf, start and end."""
    ends = np.zeros(num_pdfs + 1, np.int64)
    for pdf in pdfs:
        ends[pdf + 1] += 1
    ends = np.cumsum(ends)
    runs = [
        (pdf, start, min(start + _RUN, ends[pdf + 1]))
        for pdf in range(num_pdfs)
        for start in range(ends[pdf], ends[pdf + 1], _RUN)
    ]
    order = np.empty(len(pdfs), np.int64)
    for place, pdf in enumerate(pdfs):
        order[ends[pdf]] = place
        ends[pdf] += 1
    return order, runs


@vector_kernel
def accumulate(
    features: np.ndarray,
    others: np.ndarray,
    frames: np.ndarray,
    pdfs: np.ndarray,
    weights: np.ndarray,
    matrix: np.ndarray,
    offsets: np.ndarray,
) -> np.ndarray:
    """Share each (frame, pdf, weight) among the pdf's Gaussians, and add up the frames' moments.

    Those are the moments of ``others``, unless that has no rows. A pdf's frames go through two matrix products.
    """
    most = np.diff(offsets).max()
    width = 1 + 2 * others.shape[1]
    moments = np.zeros((len(matrix), width), f32)
    sums = np.empty((most, width), f32)
    own = np.empty((_RUN, matrix.shape[1]), f32)
    added = np.empty((_RUN, width), f32)
    room = np.empty((most + 2) * _RUN, f32)
    order, runs = _runs(pdfs, len(offsets) - 1)
    frames = frames[order]
    weights = weights[order]
    for pdf, start, end in runs:
        expanded = _expand(features, frames[start:end], own)
        shares = _shares(matrix[offsets[pdf] : offsets[pdf + 1]], expanded, weights[start:end], room)
        np.dot(shares, _expand(others, frames[start:end], added) if len(others) else expanded, sums[: len(shares)])
        for k in range(len(shares)):
            total = moments[offsets[pdf] + k]
            part = sums[k]
            for d in range(width):
                total[d] += part[d]
    return moments


@vector_kernel
def blend(
    features: np.ndarray, pdfs: np.ndarray, weights: np.ndarray, matrix: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    """For each frame, the sum of its pdf's rows of ``matrix``, by their shares of the frame's weight."""
    blended = np.empty((len(features), matrix.shape[1]), f32)
    own = np.empty((_RUN, matrix.shape[1]), f32)
    sums = np.empty((_RUN, matrix.shape[1]), f32)
    room = np.empty((np.diff(offsets).max() + 2) * _RUN, f32)
    order, runs = _runs(pdfs, len(offsets) - 1)
    weights = weights[order]
    for pdf, start, end in runs:
        rows = matrix[offsets[pdf] : offsets[pdf + 1]]
        shares = _shares(rows, _expand(features, order[start:end], own), weights[start:end], room)
        np.dot(shares.T, rows, sums[: end - start])
        for t in range(end - start):
            out = blended[order[start + t]]
            part = sums[t]
            for d in range(len(out)):
                out[d] = part[d]
    return blended
