"""Decision-tree state tying.

Follows Young, Odell and Woodland, "Tree-Based State Tying for High Accuracy Acoustic Modelling": each
state's contexts are split by the question that most raises the likelihood of one Gaussian a leaf.
Every context, seen or not, answers the questions and so reaches a leaf. Silence is never split.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from autolex.acoustic.gmm import from_moments
from autolex.lang.hmm import LEFT, NUM_POSITIONS, POSITION, RIGHT, Hmm, Tying


@dataclass(frozen=True, eq=False)
class ContextStats:
    """A row for each state in each context where it was seen."""

    keys: np.ndarray  # (rows, 4): the state, then left unit, right unit and position
    moments: np.ndarray  # (rows, 1 + 2 dim)

    @classmethod
    def pooled(cls, keys: np.ndarray, moments: np.ndarray) -> "ContextStats":
        """Add up the rows that have the same key."""
        order = np.lexsort(keys.T[::-1])
        starts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=-1).any(axis=1))
        return cls(keys[order[starts]], np.add.reduceat(moments[order], starts, dtype=np.float64))

    @classmethod
    def joined(cls, parts: Sequence["ContextStats"]) -> "ContextStats":
        return cls.pooled(
            np.concatenate([part.keys for part in parts]), np.concatenate([part.moments for part in parts])
        )


def log_likelihood(moments: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Of the frames under their own diagonal Gaussian, less a constant a frame."""
    occupancy, _, variance = from_moments(moments)
    return -occupancy * np.log(np.maximum(variance, floor)).sum(axis=-1) / 2


def questions_from_data(stats: ContextStats, hmm: Hmm, floor: np.ndarray) -> list[frozenset[int]]:
    """Sets of units that sound alike: each cluster formed in merging their first, middle or last states."""
    by_state = np.zeros((hmm.first_state[-1], stats.moments.shape[1]))
    np.add.at(by_state, stats.keys[:, 0], stats.moments)
    first, last = hmm.first_state[:-1], hmm.first_state[1:] - 1
    size = len(hmm.units)
    found = {frozenset([unit]) for unit in range(size)}
    for states in (first, (first + last) // 2, last):
        moments = by_state[states]
        members = {unit: frozenset([unit]) for unit in range(size)}
        loss = np.array([_merge_loss(moments, unit, floor) for unit in range(size)])
        while len(members) > 2:
            a, b = divmod(int(loss.argmin()), size)
            members[a] |= members.pop(b)
            found.add(members[a])
            moments[a] += moments[b]
            loss[b] = loss[:, b] = np.inf
            loss[a] = loss[:, a] = np.where(np.isinf(loss[a]), np.inf, _merge_loss(moments, a, floor))
    return sorted(found, key=lambda units: (-len(units), sorted(units)))


def _merge_loss(moments: np.ndarray, row: int, floor: np.ndarray) -> np.ndarray:
    alone = log_likelihood(moments, floor)
    loss = alone + alone[row] - log_likelihood(moments + moments[row], floor)
    loss[row] = np.inf
    return loss


def build_tying(
    stats: ContextStats,
    hmm: Hmm,
    unit_sets: list[frozenset[int]],
    floor: np.ndarray,
    max_leaves: int,
    min_gain: float,
    min_occupancy: float,
) -> Tying:
    """Split the best leaf of all trees, until there are ``max_leaves`` or no split gains ``min_gain``."""
    position_sets = [frozenset(s) for n in (1, 2) for s in combinations(range(NUM_POSITIONS), n)]
    questions = np.zeros((len(unit_sets) + len(position_sets), max(len(hmm.units), NUM_POSITIONS)), bool)
    for row, members in zip(questions, unit_sets + position_sets, strict=True):
        row[list(members)] = True
    about_units, about_position = np.split(np.arange(len(questions)), [len(unit_sets)])
    asked = np.array(
        [(POSITION, q) for q in about_position] + [(slot, q) for slot in (LEFT, RIGHT) for q in about_units]
    )

    roots = ~np.arange(hmm.first_state[-1], dtype=np.int32)
    nodes = np.zeros((max(0, max_leaves - len(roots)), 4), np.int32)
    heap: list[tuple[float, int, int, np.ndarray, np.ndarray, np.ndarray]] = []

    def propose(leaf: np.ndarray, rows: np.ndarray) -> None:
        """Queue the best split of ``rows``. ``leaf`` is a one-element view of the reference to them."""
        if len(rows) < 2:
            return
        answers = questions[asked[:, 1:], stats.keys[rows, 1:].T[asked[:, 0]]]  # (asked, rows)
        total, yes = stats.moments[rows].sum(axis=0), answers @ stats.moments[rows]
        allowed = np.flatnonzero(np.minimum(yes[:, 0], total[0] - yes[:, 0]) >= max(min_occupancy, 1e-3))
        if len(allowed):
            gains = log_likelihood(yes[allowed], floor) + log_likelihood(total - yes[allowed], floor)
            gains = np.round(gains - log_likelihood(total, floor), 6)  # ties go to the broadest question
            best = allowed[gains.argmax()]
            if gains.max() > min_gain:
                heapq.heappush(heap, (-gains.max(), leaf[0], best, leaf, rows, answers[best].copy()))

    for state in range(hmm.first_state[1], len(roots)):
        propose(roots[state : state + 1], np.flatnonzero(stats.keys[:, 0] == state))
    size = 0
    while heap and size < len(nodes):
        _, reference, question, leaf, rows, answers = heapq.heappop(heap)
        nodes[size] = (*asked[question], reference, ~(len(roots) + size))
        leaf[0] = size
        propose(nodes[size, 2:3], rows[answers])
        propose(nodes[size, 3:4], rows[~answers])
        size += 1
    return Tying(roots, nodes[:size].copy(), questions)
