"""The HMM states of a lattice's arcs, in any inventory: C and H, composed with a word lattice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.lattices.lattice import Lattice
from autolex.lang.hmm import NUM_POSITIONS, Hmm
from autolex.lang.lexicon import Pronunciation
from autolex.lang.ngram import TIE

_PAUSE = [0]  # its tokens


@dataclass(frozen=True, eq=False)
class ArcStates:
    lattice: Lattice  # whose nodes each have one unit before them, and one after
    first_state: np.ndarray  # (arcs + 1,)
    pdfs: np.ndarray  # of the arcs' states, end to end


def arc_states(lattice: Lattice, pronounce: Callable[[str], Pronunciation], hmm: Hmm) -> ArcStates:
    """The paths and their scores stay as they are. Silence stands beyond both ends."""
    ids, entries = np.unique(lattice.word_ids, return_inverse=True)
    spoken = [_PAUSE if id < 0 else _tokens(lattice.symbols[id], pronounce, hmm) for id in ids.tolist()]
    edges = hmm.context_unit[np.array([(tokens[0], tokens[-1]) for tokens in spoken]) // NUM_POSITIONS][entries]
    arcs, copied, neighbours = _split_nodes(lattice.arcs, edges)
    first_state, pdfs = _pdfs(spoken, entries[copied], neighbours, hmm)
    return ArcStates(lattice.with_copied_arcs(arcs, copied), first_state, pdfs)


def _tokens(word: str, pronounce: Callable[[str], Pronunciation], hmm: Hmm) -> list[int]:
    return hmm.tokens(pronounce(word), not word.startswith(TIE), not word.endswith(TIE))


def _pdfs(
    spoken: Sequence[Sequence[int]], entries: np.ndarray, neighbours: np.ndarray, hmm: Hmm
) -> tuple[np.ndarray, np.ndarray]:
    """For arcs that say ``spoken[entries]``, between the (arcs, 2) units."""
    first_token = np.cumsum([0, *map(len, spoken)])
    places, bounds = _ranges(first_token, entries)
    units, positions = np.divmod(np.concatenate(spoken)[places], NUM_POSITIONS)
    left = np.roll(hmm.context_unit[units], 1)
    right = np.roll(hmm.context_unit[units], -1)
    left[bounds[:-1]] = neighbours[:, 0]
    right[bounds[1:] - 1] = neighbours[:, 1]
    states, first_state = _ranges(hmm.first_state, units)
    contexts = np.column_stack([left, right, positions]).repeat(np.diff(first_state), axis=0)
    return first_state[bounds], hmm.tying.lookup(states, contexts)


def _ranges(firsts: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``range(firsts[i], firsts[i + 1])`` of each chosen i, end to end; and the bounds of each in that."""
    sizes = firsts[chosen + 1] - firsts[chosen]
    bounds = np.append(0, np.cumsum(sizes))
    return np.arange(bounds[-1]) + np.repeat(firsts[chosen] - bounds[:-1], sizes), bounds


def _split_nodes(arcs: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A node gets a copy for each pair of a unit that enters it and one that leaves it.

    ``edges`` (arcs, 2) are each arc's first and last unit. Returns the new arcs, the old arc that each is a copy of,
    and the (new arcs, 2) units before and after each.
    """
    final = int(arcs[-1, 1])
    first_left, lefts, left_ranks = _distinct(np.append(arcs[:, 1], 0), np.append(edges[:, 1], 0))
    first_right, rights, right_ranks = _distinct(np.append(arcs[:, 0], final), np.append(edges[:, 0], 0))
    rows = _copies(arcs, first_left, left_ranks, first_right, right_ranks)
    sources, targets, copied, before, after = rows[np.argsort(rows[:, 1], kind="stable")].T
    new = np.column_stack([sources, targets, arcs[copied, 2]]).astype(np.int32)
    return new, copied, np.column_stack([lefts[before], rights[after]])


def _distinct(nodes: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each node's different units: where they begin, all end to end, and each given one's rank among its node's."""
    size = int(units.max()) + 1
    keys, places = np.unique(nodes.astype(np.int64) * size + units, return_inverse=True)
    firsts = np.searchsorted(keys // size, np.arange(nodes.max() + 2))
    return firsts, keys % size, places - firsts[nodes]


@kernel
def _copies(
    arcs: np.ndarray, first_left: np.ndarray, left_ranks: np.ndarray, first_right: np.ndarray, right_ranks: np.ndarray
) -> np.ndarray:
    """Rows of source, target, old arc, and the places of the units before and after it. The ends are not split."""
    final = arcs[-1, 1]
    num_left = np.diff(first_left)
    num_right = np.diff(first_right)
    sizes = num_left * num_right
    sizes[0] = 1
    first_copy = np.cumsum(sizes) - sizes
    rows = np.empty(((num_left[arcs[:, 0]] * num_right[arcs[:, 1]]).sum(), 5), np.int64)
    count = 0
    for arc, (source, target, _) in enumerate(arcs):
        for left in range(num_left[source]):
            for right in range(num_right[target]):
                row = rows[count]
                row[0] = 0 if source == 0 else first_copy[source] + left * num_right[source] + right_ranks[arc]
                row[1] = first_copy[target] + (0 if target == final else left_ranks[arc] * num_right[target] + right)
                row[2] = arc
                row[3] = first_left[source] + left
                row[4] = first_right[target] + right
                count += 1
    return rows
