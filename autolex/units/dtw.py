"""Dynamic time warping between many short sequences.

The distance is the root of the least sum of squared frame distances along a path with steps (1, 0), (0, 1)
and (1, 1). References of equal length are stacked, so that one matrix product gives a query's frame
distances to all of them, and the recursion runs across them in SIMD lanes.
"""

from collections.abc import Sequence, Sized

import numpy as np

from autolex.compute.jobs import Jobs
from autolex.compute.kernels import vector_kernel

_LANES = 128
_QUERY_FRAMES = 256  # at a time, to keep the frame distances in the cache


class References:
    def __init__(self, sequences: Sequence[np.ndarray]) -> None:
        self.lengths = np.array([len(sequence) for sequence in sequences])
        self.stacks: list[tuple[np.ndarray, np.ndarray]] = []  # indices, and (dim + 2, length * lanes)
        for length in np.unique(self.lengths):
            members = np.flatnonzero(self.lengths == length)
            for indices in np.split(members, range(_LANES, len(members), _LANES)):
                x = np.stack([sequences[index] for index in indices], axis=1).reshape(length * len(indices), -1)
                columns = np.column_stack([-2 * x, np.ones(len(x)), (x * x).sum(axis=1)])
                self.stacks.append((indices, np.ascontiguousarray(columns.T, np.float32)))

    def distances(self, queries: Sequence[np.ndarray], max_length: float = np.inf) -> np.ndarray:
        """(queries, references) float32. References longer than ``max_length`` get zero."""
        x = np.concatenate(queries)
        rows = np.column_stack([x, (x * x).sum(axis=1), np.ones(len(x))]).astype(np.float32)
        offsets = np.cumsum([0, *map(len, queries)])
        result = np.zeros((len(queries), len(self.lengths)), np.float32)
        for indices, columns in self.stacks:
            if self.lengths[indices[0]] <= max_length:
                result[:, indices] = _warp((rows @ columns).reshape(len(x), -1, len(indices)), offsets)
        return np.sqrt(np.maximum(result, 0, out=result), out=result)


def query_batches(sequences: Sequence[Sized], indices: np.ndarray) -> list[np.ndarray]:
    frames = np.cumsum([len(sequences[index]) for index in indices])
    return np.split(indices, np.flatnonzero(np.diff(frames // _QUERY_FRAMES)) + 1) if len(indices) else []


def all_pairs(sequences: Sequence[np.ndarray], jobs: Jobs) -> np.ndarray:
    """The symmetric (n, n) distances. Each sequence is warped only against those no longer than it."""
    references = References(sequences)

    def rows(batch: np.ndarray) -> np.ndarray:
        return references.distances([sequences[index] for index in batch], references.lengths[batch].max())

    batches = query_batches(sequences, np.argsort(references.lengths, kind="stable"))
    result = np.empty((len(sequences), len(sequences)), np.float32)
    for batch, part in zip(batches, jobs.map(rows, batches), strict=True):
        result[batch] = part
    np.fill_diagonal(result, 0)
    return np.maximum(result, result.T)


@vector_kernel
def _warp(costs: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """(queries, lanes) least sums from (query frames, reference length, lanes) costs, which it overwrites."""
    _, length, lanes = costs.shape
    result = np.empty((len(offsets) - 1, lanes), np.float32)
    for query in range(len(offsets) - 1):
        for i in range(offsets[query], offsets[query + 1]):
            for j in range(length):
                here = costs[i, j]
                if i > offsets[query] and j > 0:
                    above = costs[i - 1, j]
                    left = costs[i, j - 1]
                    corner = costs[i - 1, j - 1]
                    for lane in range(lanes):
                        here[lane] += min(min(above[lane], left[lane]), corner[lane])
                elif i > offsets[query] or j > 0:
                    before = costs[i, j - 1] if j > 0 else costs[i - 1, j]
                    for lane in range(lanes):
                        here[lane] += before[lane]
        for lane in range(lanes):
            result[query, lane] = costs[offsets[query + 1] - 1, length - 1, lane]
    return result
