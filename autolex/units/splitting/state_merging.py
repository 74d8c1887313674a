"""An acceptor of label sequences, generalised by merging its states.

After Stolcke and Omohundro, "Hidden Markov Model Induction by Bayesian Model Merging", as the paper's section
3 uses it. The first model has a path for each sample, with a looping state for each run of a label. The pair of
states whose merging gives the highest posterior is merged, while that raises the posterior or there are more
than ``max_states``. Samples keep their paths, so merging just adds up counts.

The posterior is the counts' marginal likelihood under uniform Dirichlet priors, times a description-length
prior that charges for each transition and each emission. Best-first search is cubic in the states, so a first
model with more than ``_MAX_SEARCHED`` starts with all states of the same label merged.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autolex.compute.kernels import kernel

_MAX_SEARCHED = 40


@dataclass(frozen=True, eq=False)
class Acceptor:
    """Counts. State 0 is the start as a row, the end as a column, and emits nothing."""

    moves: np.ndarray  # (states, states)
    emissions: np.ndarray  # (states, labels used)
    labels: np.ndarray  # (labels used,)


def first_acceptor(samples: Sequence[np.ndarray]) -> Acceptor:
    labels, frames = np.unique(np.concatenate(samples), return_inverse=True)
    starts = np.cumsum([0, *map(len, samples)])
    new_run = np.diff(frames, prepend=-1) != 0
    new_run[starts[:-1]] = True
    states = np.cumsum(new_run) if new_run.sum() <= _MAX_SEARCHED else frames + 1
    path = np.insert(states, starts, 0)
    size = states.max() + 1
    moves = np.bincount(path[:-1] * size + path[1:], minlength=size * size).reshape(size, size)
    emissions = np.bincount(states * len(labels) + frames, minlength=size * len(labels)).reshape(size, -1)
    return Acceptor(moves, emissions, labels)


def merged_acceptor(acceptor: Acceptor, max_states: int, move_cost: float, emission_cost: float) -> Acceptor:
    """The costs are the prior's, in nats for each transition and emission that the model has."""
    moves = acceptor.moves.copy()
    emissions = acceptor.emissions.copy()
    alive = _merge_states(moves, emissions, max_states, move_cost, emission_cost)
    return Acceptor(moves[np.ix_(alive, alive)], emissions[alive], acceptor.labels)


@kernel
def _row_score(log_factorial: np.ndarray, kinds: int, total: int, cost: float) -> float:
    """The part of a row's log posterior that does not depend on how ``total`` is shared among its entries."""
    return log_factorial[kinds - 1] - log_factorial[total + kinds - 1] - cost * kinds


@kernel
def _joining_gain(log_factorial: np.ndarray, a: int, b: int) -> float:
    """For two counts that become one entry. It is zero if either is."""
    return log_factorial[a + b] - log_factorial[a] - log_factorial[b]


@kernel
def _pooling_gain(
    log_factorial: np.ndarray, kinds: tuple[int, int], totals: tuple[int, int], shared: int, cost: float
) -> float:
    """For two rows that become one and have ``shared`` entries in common, apart from joining those."""
    apart = _row_score(log_factorial, kinds[0], totals[0], cost) + _row_score(log_factorial, kinds[1], totals[1], cost)
    return _row_score(log_factorial, kinds[0] + kinds[1] - shared, totals[0] + totals[1], cost) - apart


@kernel
def _merge_states(
    moves: np.ndarray, emissions: np.ndarray, max_states: int, move_cost: float, emission_cost: float
) -> np.ndarray:
    """Merges in place, and returns which states are left."""
    size = len(moves)
    log_factorial = np.zeros(moves.sum() + size + emissions.shape[1] + 1)
    for n in range(2, len(log_factorial)):
        log_factorial[n] = log_factorial[n - 1] + math.log(n)
    alive = np.ones(size, np.bool_)
    for remaining in range(size - 1, 1, -1):
        kinds = (moves > 0).sum(axis=1)
        labels = (emissions > 0).sum(axis=1)
        totals = moves.sum(axis=1)
        best = -np.inf
        keep = 0
        drop = 0
        states = np.flatnonzero(alive)
        for place in range(1, len(states)):
            i = states[place]
            emitted = np.flatnonzero(emissions[i])
            before = np.flatnonzero(moves[:, i])
            after = np.flatnonzero(moves[i])
            for j in states[place + 1 :]:
                gain = 0.0
                shared = 0
                for k in emitted:
                    gain += _joining_gain(log_factorial, emissions[i, k], emissions[j, k])
                    shared += emissions[j, k] > 0
                frames = totals[i], totals[j]  # every frame is followed by one move
                gain += _pooling_gain(log_factorial, (labels[i], labels[j]), frames, shared, emission_cost)

                for k in before:  # a state that moves to both now has one transition in their place
                    if moves[k, j] > 0:
                        gain += _joining_gain(log_factorial, moves[k, i], moves[k, j])
                        gain += _row_score(log_factorial, kinds[k] - 1, totals[k], move_cost)
                        gain -= _row_score(log_factorial, kinds[k], totals[k], move_cost)

                loop_i = moves[i, i] + moves[i, j]
                loop_j = moves[j, i] + moves[j, j]
                gain = gain + _joining_gain(log_factorial, loop_i, loop_j)
                shared = int(loop_i * loop_j > 0)
                for k in after:
                    if k != i and k != j and moves[j, k] > 0:
                        gain = gain + _joining_gain(log_factorial, moves[i, k], moves[j, k])
                        shared = shared + 1
                left = kinds[i] - (moves[i, i] * moves[i, j] > 0), kinds[j] - (moves[j, i] * moves[j, j] > 0)
                gain += _pooling_gain(log_factorial, left, frames, shared, move_cost)
                if gain > best:
                    best = gain
                    keep = i
                    drop = j
        if best <= 0 and remaining <= max_states:
            break
        for m in range(size):
            moves[keep, m] = moves[keep, m] + moves[drop, m]
            moves[drop, m] = 0
        for m in range(size):
            moves[m, keep] = moves[m, keep] + moves[m, drop]
            moves[m, drop] = 0
        for m in range(emissions.shape[1]):
            emissions[keep, m] += emissions[drop, m]
        alive[drop] = False
    return alive
