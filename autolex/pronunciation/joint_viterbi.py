"""The pronunciation that best explains several recordings of a word.

Takahashi, Naghibi and Pfister, "Automatic Pronunciation Generation by Utilizing a Semi-supervised Deep
Neural Networks", equation 4 and section 2.3: the unit sequence that maximises the sum of the recordings'
Viterbi scores, each recording giving each unit at least one frame. For two recordings the search is exact.
For K, the recordings merged so far form a *master*, whose frames hold their summed scores, and each
further recording is aligned with it.

Departures:
- The paper leaves transitions unstated. Here each unit costs ``penalty`` for each recording merged, without
  which a pronunciation grows to nearly a unit a frame.
- Within one unit all alignments of two recordings score the same. Frames are spread evenly over the
  master's, which keeps the length of the first recording.
"""

from collections.abc import Sequence

import numpy as np

from autolex.compute.kernels import vector_kernel

_NONE = np.float32(-1e30)


def joint_pronunciation(recordings: Sequence[np.ndarray], penalty: float) -> list[int]:
    """Unit indices from each recording's (frames, units) scores.

    The recording of median length is the first master. The others follow from short to long, since
    a pronunciation cannot have more units than the last of them has frames.
    """
    ordered = sorted((x - x.max(axis=1, keepdims=True) for x in recordings), key=len)
    master = ordered.pop(len(ordered) // 2)
    if not ordered:
        return viterbi_2d(master, master, 2 * penalty)[0].tolist()
    for merged, other in enumerate(ordered, start=2):
        units, bounds, _ = viterbi_2d(master, other, merged * penalty)
        _merge(master, other, bounds)
    return units.tolist()


def viterbi_2d(a: np.ndarray, b: np.ndarray, penalty: float) -> tuple[np.ndarray, np.ndarray, float]:
    """The best common units (n,), the frames (n + 1, 2) of ``a`` and ``b`` between them, and the score."""
    sums = [np.zeros((len(x) + 1, x.shape[1]), np.float32) for x in (a, b)]
    for x, cumulative in zip((a, b), sums, strict=True):
        np.cumsum(x, axis=0, out=cumulative[1:])
    best, ending = _fill(sums[0], sums[1], np.float32(penalty))
    units, bounds = _trace(sums[0], sums[1], best, ending)
    return units, bounds, float(best[-1, -1])


@vector_kernel
def _fill(a: np.ndarray, b: np.ndarray, penalty: np.float32) -> tuple[np.ndarray, np.ndarray]:
    """``best[i, j]`` scores the first i and j frames, and ``ending[i, j]`` is its last unit.

    With cumulative scores, unit n from (i', j') to (i, j) adds ``a[i] - a[i'] + b[j] - b[j']``. So only
    ``opening``, the maximum of ``best - a - b`` over all earlier corners, is carried along for each unit.
    """
    num_units = a.shape[1]
    best = np.full((len(a), len(b)), _NONE, np.float32)
    ending = np.zeros((len(a), len(b)), np.int32)
    best[0, 0] = 0
    opening = np.full((len(b), num_units), _NONE, np.float32)
    values = np.empty(num_units, np.float32)
    bits = values.view(np.int32)
    for i in range(1, len(a)):
        before_a = a[i - 1]
        after_a = a[i]
        for j in range(1, len(b)):
            before_b = b[j - 1]
            after_b = b[j]
            here = opening[j]
            left = opening[j - 1]
            corner = best[i - 1, j - 1]
            for n in range(num_units):
                here[n] = max(max(here[n], left[n]), corner - before_a[n] - before_b[n])
            for n in range(num_units):
                values[n] = here[n] + after_a[n] + after_b[n]
            # Compared as ordered integers with the index in the low half, the argmax compiles to SIMD.
            top = -(1 << 63)
            for n in range(num_units):
                top = max(top, ((bits[n] ^ ((bits[n] >> 31) & 0x7FFFFFFF)) << 32) | n)
            ending[i, j] = top & 0xFFFFFFFF
            best[i, j] = values[ending[i, j]] - penalty
    return best, ending


@vector_kernel
def _trace(a: np.ndarray, b: np.ndarray, best: np.ndarray, ending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    i = len(a) - 1
    j = len(b) - 1
    units = []
    bounds = [(i, j)]
    while i > 0:
        unit = ending[i, j]
        top = np.float32(0)
        corner = (0, 0)
        for before_i in range(1, i):
            for before_j in range(1, j):
                value = best[before_i, before_j] - a[before_i, unit] - b[before_j, unit]
                if value > top:
                    top = value
                    corner = (before_i, before_j)
        i, j = corner
        units.append(unit)
        bounds.append(corner)
    return np.array(units[::-1]), np.array(bounds[::-1])


@vector_kernel
def _merge(master: np.ndarray, other: np.ndarray, bounds: np.ndarray) -> None:
    """Within each unit, share ``other``'s frames among the master's by how much they overlap."""
    for k in range(len(bounds) - 1):
        rows = bounds[k + 1, 0] - bounds[k, 0]
        frames = bounds[k + 1, 1] - bounds[k, 1]
        for row in range(rows):
            for frame in range(row * frames // rows, ((row + 1) * frames - 1) // rows + 1):
                overlap = min((row + 1) * frames, (frame + 1) * rows) - max(row * frames, frame * rows)
                target = master[bounds[k, 0] + row]
                source = other[bounds[k, 1] + frame]
                for n in range(len(target)):
                    target[n] += np.float32(overlap / rows) * source[n]
