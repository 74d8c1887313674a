"""Decision-tree state tying.

Follows Young, Odell and Woodland, "Tree-Based State Tying for High Accuracy Acoustic Modelling": each
state's contexts are split by the question that most raises the likelihood of one Gaussian a leaf.
Every context, seen or not, answers the questions and so reaches a leaf. Silence is never split.

Departure: where the units are very many, their states are first clustered (``sharing``), and each cluster gets one
tree. The questions are then about groups of units, and only about those of the same word.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from autolex.acoustic.gmm import from_moments
from autolex.acoustic.sharing import cluster_moments, share_states, shares_states, sum_by
from autolex.lang.hmm import LEFT, NUM_POSITIONS, POSITION, RIGHT, Hmm, Tying

_GROUPS = 48  # of very many units, from which their questions are merged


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

    def by_state(self, hmm: Hmm) -> np.ndarray:
        """(states, 1 + 2 dim), over all contexts."""
        moments = np.zeros((hmm.first_state[-1], self.moments.shape[1]))
        np.add.at(moments, self.keys[:, 0], self.moments)
        return moments


def num_leaves(tying: Tying) -> int:
    return int(~min(tying.roots.min(), tying.nodes[:, 2:].min(initial=0))) + 1


def log_likelihood(moments: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Of the frames under their own diagonal Gaussian, less a constant a frame."""
    occupancy, _, variance = from_moments(moments)
    return -occupancy * np.log(np.maximum(variance, floor)).sum(axis=-1) / 2


def questions_from_data(stats: ContextStats, hmm: Hmm, floor: np.ndarray) -> list[frozenset[int]]:
    """Sets of units that sound alike: each cluster formed in merging their first, middle or last states."""
    by_state = stats.by_state(hmm)
    first = hmm.first_state[:-1]
    last = hmm.first_state[1:] - 1
    found: set[frozenset[int]] = set()
    for states in (first, (first + last) // 2, last):
        groups = np.arange(len(states))
        if shares_states(hmm):
            groups[1:] = 1 + cluster_moments(by_state[states[1:]], np.zeros(len(states) - 1, int), _GROUPS, floor)
        found.update(_merged_sets(sum_by(groups, by_state[states]), groups, floor))
    return sorted(found, key=lambda units: (-len(units), sorted(units)))


def _merged_sets(moments: np.ndarray, groups: np.ndarray, floor: np.ndarray) -> list[frozenset[int]]:
    """The units of each group, and of each cluster that is formed in merging the groups until two are left."""
    size = len(moments)
    members = {group: frozenset(np.flatnonzero(groups == group).tolist()) for group in range(size)}
    found = list(members.values())
    loss = np.array([_merge_loss(moments, group, floor) for group in range(size)])
    while len(members) > 2:
        a, b = divmod(int(loss.argmin()), size)
        members[a] |= members.pop(b)
        found.append(members[a])
        moments[a] += moments[b]
        loss[b] = loss[:, b] = np.inf
        loss[a] = loss[:, a] = np.where(np.isinf(loss[a]), np.inf, _merge_loss(moments, a, floor))
    return found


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
    if not shares_states(hmm):
        return _grown(stats, hmm.first_state[-1], hmm, unit_sets, floor, max_leaves, min_gain, min_occupancy)
    has_neighbours = stats.keys[:, 1:3].any(axis=1) & (stats.keys[:, 0] >= hmm.first_state[1])
    in_context = stats.moments[has_neighbours, 0].sum() / stats.moments[:, 0].sum()
    count = round(max_leaves * (1 - in_context / 2))  # the trees get up to half of the leaves
    clusters = share_states(stats.by_state(hmm), hmm, count, floor, min_occupancy)
    pooled = ContextStats.pooled(np.column_stack([clusters[stats.keys[:, 0]], stats.keys[:, 1:]]), stats.moments)
    tying = _grown(pooled, clusters.max() + 1, hmm, unit_sets, floor, max_leaves, min_gain, min_occupancy)
    return replace(tying, roots=tying.roots[clusters], within_word=True)


def _grown(
    stats: ContextStats,
    num_trees: int,
    hmm: Hmm,
    unit_sets: list[frozenset[int]],
    floor: np.ndarray,
    max_leaves: int,
    min_gain: float,
    min_occupancy: float,
) -> Tying:
    position_sets = [frozenset(s) for n in (1, 2) for s in combinations(range(NUM_POSITIONS), n)]
    questions = np.zeros((len(unit_sets) + len(position_sets), max(len(hmm.units), NUM_POSITIONS)), bool)
    for row, members in zip(questions, unit_sets + position_sets, strict=True):
        row[list(members)] = True
    about_units, about_position = np.split(np.arange(len(questions)), [len(unit_sets)])
    asked = np.array(
        [(POSITION, q) for q in about_position] + [(slot, q) for slot in (LEFT, RIGHT) for q in about_units]
    )

    roots = ~np.arange(num_trees, dtype=np.int32)
    nodes = np.zeros((max(0, max_leaves - len(roots)), 4), np.int32)
    heap: list[tuple[float, int, int, np.ndarray, np.ndarray, np.ndarray]] = []

    def propose(leaf: np.ndarray, rows: np.ndarray) -> None:
        """Queue the best split of ``rows``. ``leaf`` is a one-element view of the reference to them."""
        if len(rows) < 2:
            return
        answers = questions[asked[:, 1:], stats.keys[rows, 1:].T[asked[:, 0]]]  # (asked, rows)
        total = stats.moments[rows].sum(axis=0)
        yes = answers @ stats.moments[rows]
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
