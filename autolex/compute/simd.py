"""Arithmetic in SIMD: above all, scoring a mixture of Gaussians a few frames at a time.

A Gaussian's log density is the dot product of a row of a matrix with the expanded frame. A matrix product is only
quick for many rows and frames, whereas a search needs one mixture at a time, for the short while that it is active.
numba would not keep so small a product in registers, so it is written in LLVM's own vectors, a frame in each lane.

These are the only kernels that those of other files may call.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from autolex.compute.kernels import vector_kernel

LANES = 16
TILE_FRAMES = LANES
TILE_ROWS = 4
_RUN = 128  # frames at a time, to stay in the cache
_INT = ir.IntType(32)
_LONG = ir.IntType(64)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(_INT, LANES)
_FAST = ("fast",)


@dataclass(frozen=True, eq=False)
class DeferredScores:
    """(frames, columns) scores, of which a search computes those that it needs. ``np.asarray`` computes all."""

    expanded: np.ndarray  # (width, frames + TILE_FRAMES) float32: a frame in each column, and then padding
    matrix: np.ndarray  # (Gaussians + TILE_ROWS, width) float32: a Gaussian in each row, and then padding
    rows: np.ndarray  # (columns, 2) int64: where each mixture's rows begin and end

    def __len__(self) -> int:
        return self.expanded.shape[1] - TILE_FRAMES

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return _all_scores(self.expanded, self.matrix, self.rows).astype(dtype or np.float32, copy=False)


class _Lanes:
    """Writes the instructions for arithmetic on vectors."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def address(self, array: Any, row: Any, column: Any) -> Any:
        b = self.builder
        return b.gep(array.data, [b.add(b.mul(row, b.extract_value(array.shape, 1)), column)])

    def load(self, array: Any, row: Any, column: Any) -> Any:
        return self.builder.load(self.builder.bitcast(self.address(array, row, column), _FLOATS.as_pointer()), align=4)

    def store(self, value: Any, array: Any, row: Any) -> None:
        target = self.builder.bitcast(self.address(array, row, _LONG(0)), _FLOATS.as_pointer())
        self.builder.store(value, target, align=4)

    def in_all(self, value: Any) -> Any:
        first = self.builder.insert_element(_FLOATS(None), value, _INT(0))
        return self.builder.shuffle_vector(first, first, _INTS(None))

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        return self.builder.fadd(self.builder.fmul(a, b, flags=_FAST), c, flags=_FAST)

    def larger(self, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", a, b), a, b)

    def series(self, x: Any, coefficients: list[float]) -> Any:
        """The constant comes first."""
        total = _FLOATS(coefficients[-1])
        for coefficient in coefficients[-2::-1]:
            total = self.multiply_add(total, x, _FLOATS(coefficient))
        return total

    def exp(self, x: Any) -> Any:
        """For x <= 0, to a few parts in a million: a power of two, written as an exponent's bits, times a series."""
        b = self.builder
        y = self.larger(b.fmul(x, _FLOATS(1 / math.log(2))), _FLOATS(-60.0))
        whole = b.fptosi(b.fsub(y, _FLOATS(0.5)), _INTS)
        rest = b.fmul(b.fsub(y, b.sitofp(whole, _FLOATS)), _FLOATS(math.log(2)))
        power = b.bitcast(b.shl(b.add(whole, _INTS(127)), _INTS(23)), _FLOATS)
        return b.fmul(self.series(rest, [1 / math.factorial(n) for n in range(6)]), power)

    def log(self, x: Any) -> Any:
        """For x >= 1: its exponent's bits, and a series for its mantissa."""
        b = self.builder
        bits = b.bitcast(x, _INTS)
        exponent = b.sitofp(b.sub(b.lshr(bits, _INTS(23)), _INTS(127)), _FLOATS)
        mantissa = b.bitcast(b.or_(b.and_(bits, _INTS((1 << 23) - 1)), _INTS(127 << 23)), _FLOATS)
        z = b.fdiv(b.fsub(mantissa, _FLOATS(1.0)), b.fadd(mantissa, _FLOATS(1.0)))
        of_mantissa = b.fmul(z, self.series(b.fmul(z, z), [2 / n for n in (1, 3, 5, 7, 9)]))
        return self.multiply_add(exponent, _FLOATS(math.log(2)), of_mantissa)


@intrinsic
def _products(
    typing_context: Any, expanded: Any, frame: Any, matrix: Any, row: Any, room: Any, place: Any
) -> tuple[Any, Callable[..., Any]]:
    """A tile of the product, from this frame and row on, to the rows of ``room`` from ``place`` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        expanded, matrix, room = (
            context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2, 4)
        )
        lanes = _Lanes(builder)
        frame, row, place = arguments[1::2]
        sums = [cgutils.alloca_once_value(builder, _FLOATS(None)) for _ in range(TILE_ROWS)]
        with cgutils.for_range(builder, builder.extract_value(matrix.shape, 1)) as loop:
            x = lanes.load(expanded, loop.index, frame)
            for k, total in enumerate(sums):
                weight = builder.load(lanes.address(matrix, builder.add(row, _LONG(k)), loop.index))
                builder.store(lanes.multiply_add(x, lanes.in_all(weight), builder.load(total)), total)
        for k, total in enumerate(sums):
            lanes.store(builder.load(total), room, builder.add(place, _LONG(k)))

    return types.none(expanded, types.int64, matrix, types.int64, room, types.int64), generate


@intrinsic
def _log_sum(typing_context: Any, room: Any, count: Any) -> tuple[Any, Callable[..., Any]]:
    """The first row becomes the logarithm of the summed exponentials of the first ``count``."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        room = context.make_array(signature.args[0])(context, builder, arguments[0])
        count = arguments[1]
        lanes = _Lanes(builder)
        zero = _LONG(0)
        peak, total = (cgutils.alloca_once_value(builder, x) for x in (lanes.load(room, zero, zero), _FLOATS(None)))
        with cgutils.for_range(builder, count) as loop:
            builder.store(lanes.larger(builder.load(peak), lanes.load(room, loop.index, zero)), peak)
        with cgutils.for_range(builder, count) as loop:
            share = lanes.exp(builder.fsub(lanes.load(room, loop.index, zero), builder.load(peak)))
            builder.store(builder.fadd(builder.load(total), share), total)
        lanes.store(builder.fadd(builder.load(peak), lanes.log(builder.load(total))), room, zero)

    return types.none(room, types.int64), generate


@intrinsic
def add_product(
    typing_context: Any, sums: Any, row: Any, left: Any, left_row: Any, right: Any, right_row: Any, weight: Any
) -> tuple[Any, Callable[..., Any]]:
    """``sums[row] += left[left_row] * right[right_row] * weight``, for float32 rows of ``LANES`` numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = [context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2, 4)]
        lanes = _Lanes(builder)
        total, first, second = (
            lanes.load(array, row, _LONG(0)) for array, row in zip(arrays, arguments[1::2], strict=True)
        )
        weighted = builder.fmul(first, lanes.in_all(arguments[6]))
        lanes.store(lanes.multiply_add(weighted, second, total), arrays[0], arguments[1])

    return types.none(sums, types.int64, left, types.int64, right, types.int64, types.float32), generate


@vector_kernel
def new_room(rows: np.ndarray) -> np.ndarray:
    """For ``score_tile`` to work in."""
    most = 0
    for column in range(len(rows)):
        most = max(most, rows[column, 1] - rows[column, 0])
    return np.empty((most + TILE_ROWS, TILE_FRAMES), np.float32)


@vector_kernel
def score_tile(
    expanded: np.ndarray,
    matrix: np.ndarray,
    rows: np.ndarray,
    column: int,
    frame: int,
    scores: np.ndarray,
    room: np.ndarray,
) -> None:
    """Fill in a column of the scores for ``TILE_FRAMES`` frames from this one, or to the end."""
    count = rows[column, 1] - rows[column, 0]
    for k in range(0, count, TILE_ROWS):
        _products(expanded, frame, matrix, rows[column, 0] + k, room, k)  # type: ignore[call-arg]
    if count > 1:
        _log_sum(room, count)  # type: ignore[call-arg]
    for t in range(min(TILE_FRAMES, len(scores) - frame)):
        scores[frame + t, column] = room[0, t]


@vector_kernel
def _all_scores(expanded: np.ndarray, matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    scores = np.empty((expanded.shape[1] - TILE_FRAMES, len(rows)), np.float32)
    room = new_room(rows)
    for start in range(0, len(scores), _RUN):
        for column in range(len(rows)):
            for frame in range(start, min(start + _RUN, len(scores)), TILE_FRAMES):
                score_tile(expanded, matrix, rows, column, frame, scores, room)
    return scores
