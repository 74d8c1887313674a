"""Forward-backward of many sequences through one graph, in probabilities, with a sequence in each SIMD lane.

Each frame's forward and backward probabilities are scaled to add up to 1. In single precision a state far behind would
then be lost for good, or crawl through denormal numbers. So every state gets a floor at each frame: the leaky HMM of
Povey et al., with a leak so small that it changes only what would underflow.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from autolex.compute.kernels import kernel
from autolex.compute.simd import LANES, add_product
from autolex.graphs.fsa import FINAL, Fsa

LOWEST = -28.0  # a score further below its frame's best counts as this
_FLOOR = np.float32(1e-12)


def in_lanes(graph: Fsa, likelihoods: np.ndarray, threads: int) -> tuple[np.ndarray, np.ndarray]:
    """From (frames, sequences, columns) likelihoods, each sequence's log total, and the columns' posteriors."""
    ending = graph.labels == FINAL
    arcs = graph.arcs[~ending].astype(np.uint32)
    weights = np.exp(graph.scores[~ending])
    finals = np.bincount(graph.arcs[ending, 0], np.exp(graph.scores[ending]), graph.num_states).astype(np.float32)
    starting = int((arcs[:, 0] == 0).sum())
    count = likelihoods.shape[1]
    totals = np.empty(count)
    posteriors = np.empty_like(likelihoods)

    def work(first: int) -> None:
        _forward_backward(arcs, weights, starting, finals, likelihoods, first, totals, posteriors)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, range(0, count, LANES)))
    return totals, posteriors


@kernel
def _load(likelihoods: np.ndarray, first: int, lanes: np.ndarray) -> None:
    """One frame's (sequences, columns), into (columns, lanes). Spare lanes repeat the last sequence."""
    for lane in range(LANES):
        row = likelihoods[min(first + lane, len(likelihoods) - 1)]
        for column in range(len(row)):
            lanes[column, lane] = row[column]


@kernel
def _normalise(values: np.ndarray, sums: np.ndarray) -> None:
    """Scale each lane of (states, lanes) to 1, and add the floor. ``sums`` gets what they added up to."""
    sums[:] = np.float32(1e-37)
    for state in range(len(values)):
        for lane in range(LANES):
            sums[lane] += values[state, lane]
    factors = np.float32(1) / sums
    for state in range(len(values)):
        for lane in range(LANES):
            values[state, lane] = values[state, lane] * factors[lane] + _FLOOR


@kernel
def _forward(arcs: np.ndarray, weights: np.ndarray, x: np.ndarray, before: np.ndarray, after: np.ndarray) -> None:
    for arc in range(len(arcs)):
        source = arcs[arc, 0]
        target = arcs[arc, 1]
        column = arcs[arc, 2] - np.uint32(1)
        add_product(after, target, before, source, x, column, weights[arc])  # type: ignore[call-arg]


@kernel
def _backward(
    arcs: np.ndarray,
    weights: np.ndarray,
    x: np.ndarray,
    alpha: np.ndarray,
    later: np.ndarray,
    beta: np.ndarray,
    shares: np.ndarray,
) -> None:
    """One frame back from ``later`` to ``beta``. ``shares`` gets each column's mass, still without its likelihood."""
    for arc in range(len(arcs)):
        source = arcs[arc, 0]
        target = arcs[arc, 1]
        column = arcs[arc, 2] - np.uint32(1)
        add_product(beta, source, later, target, x, column, weights[arc])  # type: ignore[call-arg]
        add_product(shares, column, later, target, alpha, source, weights[arc])


@kernel
def _forward_backward(
    arcs: np.ndarray,
    weights: np.ndarray,
    starting: int,
    finals: np.ndarray,
    likelihoods: np.ndarray,
    first: int,
    totals: np.ndarray,
    posteriors: np.ndarray,
) -> None:
    """Fill in the results of the sequences from ``first`` on. The first ``starting`` arcs leave the start."""
    frames, count, columns = likelihoods.shape
    used = min(LANES, count - first)
    sums = np.empty(LANES, np.float32)
    logs = np.zeros(LANES)
    x = np.empty((frames, columns, LANES), np.float32)
    alpha = np.zeros((frames + 1, len(finals), LANES), np.float32)
    alpha[0, 0] = 1
    for frame in range(frames):
        own = slice(starting, len(arcs)) if frame else slice(0, starting)
        _load(likelihoods[frame], first, x[frame])
        _forward(arcs[own], weights[own], x[frame], alpha[frame], alpha[frame + 1])
        _normalise(alpha[frame + 1], sums)
        logs += np.log(sums)
    beta = np.outer(finals, np.ones(LANES, np.float32))
    shares = np.empty((columns, LANES), np.float32)
    totals[first : first + used] = (logs + np.log((alpha[frames] * beta).sum(axis=0)))[:used]
    for frame in range(frames - 1, -1, -1):
        own = slice(starting, len(arcs)) if frame else slice(0, starting)
        later = beta
        beta = np.zeros_like(beta)
        shares[:] = 0
        _backward(arcs[own], weights[own], x[frame], alpha[frame], later, beta, shares)
        _normalise(beta, sums)
        shares *= x[frame]
        _normalise(shares, sums)
        for lane in range(used):
            for column in range(columns):
                posteriors[frame, first + lane, column] = shares[column, lane]
