"""A lattice whose nodes each have one text before them, as a language model with unlimited history needs.

Follows Liu et al., "Efficient Lattice Rescoring Using Recurrent Neural Network Language Models": paths that meet in a
node share a history, the best one's, if they end in the same characters. Others get a copy of the node.

Departure: which path is best, and which are pruned, is settled by the scores that the lattice has. All the histories
are then known before the language model is asked, and it can take them as one prefix tree.
"""

from typing import NamedTuple

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import Lattice, Scales

_SHIFT = 5  # bits of the hash for each character, so that the last twelve count
_SCATTER = 0x2545F491  # spreads the codes over the bits
_ROUNDING = 1e-6


class Spellings(NamedTuple):
    """The codes of the lattice's symbols."""

    first: np.ndarray  # (symbols + 1,)
    codes: np.ndarray  # end to end
    end: int  # the code that ends a sentence, and that the prefix tree's root has


class Histories(NamedTuple):
    lattice: Lattice
    spans: np.ndarray  # (arcs, 2) nodes of the prefix tree: the text before each arc, and with it
    tree: np.ndarray  # (3, nodes): each one's parent, code and depth


def with_histories(lattice: Lattice, scales: Scales, spellings: Spellings, beam: float, most: int) -> Histories:
    """Of the paths within the ``beam``, no more than ``most`` arcs enter a node's copies."""
    rows, tree = _expand(lattice.arcs, lattice.totals(scales), *spellings, beam, most)
    return Histories(lattice.with_copied_arcs(rows[:, :3].copy(), rows[:, 3]), rows[:, 4:], tree)


@kernel
def _expand(
    arcs: np.ndarray, totals: np.ndarray, first: np.ndarray, codes: np.ndarray, end: int, beam: float, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """(arcs, 6): source, target, word, the old arc, and its span in the tree. And the tree."""
    final = arcs[-1, 1]
    betas = _betas(arcs, totals)
    floor = betas[0] - beam - _ROUNDING
    entering = np.searchsorted(arcs[:, 1].copy(), np.arange(final + 2))
    first_copy = np.zeros(final + 2, np.int64)  # each old node's first new one
    first_copy[1] = 1
    alphas = [0.0]  # by new node
    texts = [0]
    endings = [0]  # a hash of the last characters
    tree = [(0, end + 0, 0)]
    children = {(-1, -1): -1}
    rows = [(0, 0, 0, 0, 0, 0)][:0]
    for node in range(1, final + 1):
        rivals = [
            (-(alphas[source] + totals[arc]), source, arc)
            for arc in range(entering[node], entering[node + 1])
            for source in range(first_copy[arcs[arc, 0]], first_copy[arcs[arc, 0] + 1])
            if alphas[source] + totals[arc] + betas[node] >= floor
        ]
        rivals.sort()
        for cost, source, arc in rivals if node == final else rivals[:most]:
            word = arcs[arc, 2]
            text = texts[source]
            ending = endings[source]
            if word != NO_WORD:
                for code in codes[first[word] : first[word + 1]]:
                    text = _child(tree, children, text, code)
                    ending = (ending << _SHIFT) + (code + 1) * _SCATTER
            if node == final:
                text = _child(tree, children, text, end)
                ending = 0
            copy = first_copy[node]
            while copy < len(endings) and endings[copy] != ending:
                copy += 1
            if copy == len(endings):
                alphas.append(-cost)
                texts.append(text)
                endings.append(ending)
            rows.append((source, copy, word + 0, arc, texts[source], text))
        first_copy[node + 1] = len(endings)
    return _leading_to_the_end(np.array(rows)), np.array(tree).T


@kernel
def _betas(arcs: np.ndarray, totals: np.ndarray) -> np.ndarray:
    betas = np.full(arcs[-1, 1] + 1, -np.inf)
    betas[-1] = 0.0
    for arc in range(len(arcs) - 1, -1, -1):
        betas[arcs[arc, 0]] = max(betas[arcs[arc, 0]], totals[arc] + betas[arcs[arc, 1]])
    return betas


@kernel
def _child(tree: list[tuple[int, int, int]], children: dict[tuple[int, int], int], parent: int, code: int) -> int:
    """It is added if it is new."""
    child = children.setdefault((parent, code), len(tree))
    if child == len(tree):
        tree.append((parent, code, tree[parent][2] + 1))
    return child


@kernel
def _leading_to_the_end(rows: np.ndarray) -> np.ndarray:
    """Those rows, sorted by target, with the nodes that remain numbered anew."""
    rows = rows[np.argsort(rows[:, 1], kind="mergesort")]
    alive = np.zeros(rows[-1, 1] + 1, np.bool_)
    alive[-1] = True
    for row in rows[::-1]:
        alive[row[0]] |= alive[row[1]]
    rows = rows[alive[rows[:, 1]]]
    numbers = np.cumsum(alive) - 1
    for row in rows:
        row[0] = numbers[row[0]]
        row[1] = numbers[row[1]]
    return rows.astype(np.int32)
