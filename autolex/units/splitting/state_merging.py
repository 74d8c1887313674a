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

from autolex.jobs import kernel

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
    path, size = np.insert(states, starts, 0), states.max() + 1
    moves = np.bincount(path[:-1] * size + path[1:], minlength=size * size).reshape(size, size)
    emissions = np.bincount(states * len(labels) + frames, minlength=size * len(labels)).reshape(size, -1)
    return Acceptor(moves, emissions, labels)


def merged_acceptor(acceptor: Acceptor, max_states: int, move_cost: float, emission_cost: float) -> Acceptor:
    """The costs are the prior's, in nats for each transition and emission that the model has."""
    moves, emissions = acceptor.moves.copy(), acceptor.emissions.copy()
    alive = _merge_states(moves, emissions, max_states, move_cost, emission_cost)
    return Acceptor(moves[np.ix_(alive, alive)], emissions[alive], acceptor.labels)


@kernel
def _row_score(log_factorial: np.ndarray, kinds: int, total: int, cost: float) -> float:
    """The part of a row's log posterior that does not depend on how ``total`` is shared among its entries."""
    return log_factorial[kinds - 1] - log_factorial[total + kinds - 1] - cost * kinds


@kernel
def _pooling_gain(log_factorial: np.ndarray, a: np.ndarray, b: np.ndarray, cost: float) -> float:
    """The change in log posterior when two rows of counts become one."""
    gain, kinds_a, kinds_b, shared, total_a, total_b = 0.0, 0, 0, 0, 0, 0
    for k in range(len(a)):
        kinds_a, kinds_b, total_a, total_b = (
            kinds_a + (a[k] > 0),
            kinds_b + (b[k] > 0),
            total_a + a[k],
            total_b + b[k],
        )
        if a[k] > 0 and b[k] > 0:
            gain, shared = (
                gain + log_factorial[a[k] + b[k]] - log_factorial[a[k]] - log_factorial[b[k]],
                shared + 1,
            )
    gain += _row_score(log_factorial, kinds_a + kinds_b - shared, total_a + total_b, cost)
    return gain - _row_score(log_factorial, kinds_a, total_a, cost) - _row_score(log_factorial, kinds_b, total_b, cost)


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
    emission_gain = np.full((size, size), np.nan)  # kept until one of the two states changes
    a, b = np.empty(size, np.int64), np.empty(size, np.int64)
    for remaining in range(size - 1, 1, -1):
        kinds, totals = (moves > 0).sum(axis=1), moves.sum(axis=1)
        best, keep, drop = -np.inf, 0, 0
        for i in range(1, size):
            for j in range(i + 1, size if alive[i] else 0):
                if not alive[j]:
                    continue
                if np.isnan(emission_gain[i, j]):
                    emission_gain[i, j] = _pooling_gain(log_factorial, emissions[i], emissions[j], emission_cost)
                gain = emission_gain[i, j]
                for k in range(size):  # a state that moves to both now has one transition in their place
                    a[k], b[k], to_i, to_j = moves[i, k], moves[j, k], moves[k, i], moves[k, j]
                    if to_i > 0 and to_j > 0:
                        gain += log_factorial[to_i + to_j] - log_factorial[to_i] - log_factorial[to_j]
                        gain += _row_score(log_factorial, kinds[k] - 1, totals[k], move_cost)
                        gain -= _row_score(log_factorial, kinds[k], totals[k], move_cost)
                a[i], a[j], b[i], b[j] = a[i] + a[j], 0, b[i] + b[j], 0
                gain += _pooling_gain(log_factorial, a, b, move_cost)
                if gain > best:
                    best, keep, drop = gain, i, j
        if best <= 0 and remaining <= max_states:
            break
        for k in range(size):
            moves[keep, k], moves[drop, k] = moves[keep, k] + moves[drop, k], 0
        for k in range(size):
            moves[k, keep], moves[k, drop] = moves[k, keep] + moves[k, drop], 0
            emission_gain[k, keep] = emission_gain[keep, k] = np.nan
        for k in range(emissions.shape[1]):
            emissions[keep, k] += emissions[drop, k]
        alive[drop] = False
    return alive
