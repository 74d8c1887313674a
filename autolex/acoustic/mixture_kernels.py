"""The inner loops of Gaussian mixtures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from autolex.kernels import vector_kernel

f32 = np.float32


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
def sum_components(values: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For (Gaussians, frames) log densities, (pdfs, frames) ``peak`` and ``total``.

    A mixture's log density is ``peak + log(total)``.
    """
    frames = values.shape[1]
    peaks = np.empty((len(offsets) - 1, frames), f32)
    totals = np.zeros((len(offsets) - 1, frames), f32)
    for pdf in range(len(offsets) - 1):
        peak, total, row = peaks[pdf], totals[pdf], values[offsets[pdf]]
        for t in range(frames):
            peak[t] = row[t]
        for gaussian in range(offsets[pdf] + 1, offsets[pdf + 1]):
            row = values[gaussian]
            for t in range(frames):
                peak[t] = max(peak[t], row[t])
        for gaussian in range(offsets[pdf], offsets[pdf + 1]):
            row = values[gaussian]
            for t in range(frames):
                total[t] += _exp(row[t] - peak[t])
    return peaks, totals


@vector_kernel
def _share(x: np.ndarray, matrix: np.ndarray, first: int, count: int, shares: np.ndarray) -> np.float32:
    """Fill ``shares`` with the densities of ``count`` Gaussians, scaled so that the best is 1. Returns their sum."""
    peak, total = f32(-1e30), f32(0)
    for k in range(count):
        row, value = matrix[first + k], f32(0)
        for d in range(len(x)):
            value += row[d] * x[d]
        shares[k], peak = value, max(peak, value)
    for k in range(count):
        shares[k] = _exp(shares[k] - peak)
        total += shares[k]
    return total


@vector_kernel
def accumulate(
    expanded: np.ndarray,
    added: np.ndarray,
    frames: np.ndarray,
    pdfs: np.ndarray,
    weights: np.ndarray,
    matrix: np.ndarray,
    offsets: np.ndarray,
    moments: np.ndarray,
) -> None:
    """Share each (frame, pdf, weight) among the pdf's Gaussians by ``expanded``, and add ``added`` to their moments."""
    width = added.shape[1]
    shares = np.empty(np.diff(offsets).max(), f32)
    for i in range(len(frames)):
        x, first = added[frames[i]], offsets[pdfs[i]]
        count = offsets[pdfs[i] + 1] - first
        total = _share(expanded[frames[i]], matrix, first, count, shares)
        for k in range(count):
            if shares[k] > f32(1e-5):
                row, share = moments[first + k], f32(weights[i]) * shares[k] / total
                for d in range(width):
                    row[d] += share * x[d]


@vector_kernel
def blend(expanded: np.ndarray, pdfs: np.ndarray, matrix: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """For each frame, the mean of its pdf's rows of ``matrix``, weighted by their shares of the frame."""
    blended = np.zeros(expanded.shape, f32)
    shares = np.empty(np.diff(offsets).max(), f32)
    for t in range(len(expanded)):
        out, first = blended[t], offsets[pdfs[t]]
        count = offsets[pdfs[t] + 1] - first
        total = _share(expanded[t], matrix, first, count, shares)
        for k in range(count):
            if shares[k] > f32(1e-5):
                row, share = matrix[first + k], shares[k] / total
                for d in range(len(out)):
                    out[d] += share * row[d]
    return blended
