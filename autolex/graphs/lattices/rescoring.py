"""Replacing a lattice's grammar scores with those of a whole language model."""

from collections.abc import Sequence

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import GRAMMAR, Lattice
from autolex.lang.ngram import END, ROOT, START, NgramModel


class Rescorer:
    def __init__(self, model: NgramModel, words: Sequence[str]) -> None:
        """``words`` are the lattices', by id. The model has all those that they use."""
        self.model = model
        self._ids = model.ids([*words, END])  # NO_WORD, which is -1, ends the sentence
        self._first_child = np.searchsorted(model.parents[1:], np.arange(len(model.keys) + 1)).astype(np.int32) + 1
        self._tables = (self._first_child, model.last_words, model.log_probs, model.backoffs, model.suffixes)

    def __call__(self, lattice: Lattice) -> Lattice:
        """A node is split as far as the model tells its histories apart."""
        arcs, copied, log_probs = _expand(lattice.arcs, self._ids, self.model.word_id[START] + 1, *self._tables)
        parts = lattice.parts[copied]
        parts[:, GRAMMAR] = log_probs
        return Lattice(arcs, parts, lattice.spans[copied], lattice.graph_arcs)


@kernel
def _expand(
    arcs: np.ndarray,
    ids: np.ndarray,
    start: int,
    first_child: np.ndarray,
    last_words: np.ndarray,
    log_probs: np.ndarray,
    backoffs: np.ndarray,
    suffixes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The new arcs, sorted by target; the old arc that each is a copy of; and its word's log probability."""
    histories = [start]  # by new node
    first_copy = np.zeros(arcs[-1, 1] + 2, np.int64)  # each old node's first new one
    first_copy[1] = 1
    rows, weights = [(0, 0, 0)][:0], [0.0][:0]
    for arc, (source, target, word) in enumerate(arcs):
        for node in range(first_copy[source], first_copy[source + 1]):
            weight, history = _advance(histories[node], ids[word], first_child, last_words, backoffs, suffixes)
            weight += log_probs[history]
            if word == NO_WORD:
                history = ROOT
            while history != ROOT and first_child[history] == first_child[history + 1]:  # it can only back off
                weight, history = weight + backoffs[history], suffixes[history]
            copy = first_copy[target]
            while copy < len(histories) and histories[copy] != history:
                copy += 1
            if copy == len(histories):
                histories.append(history)
            rows.append((node, copy, arc))
            weights.append(weight)
        first_copy[target + 1] = len(histories)
    order = np.argsort(np.array([row[1] for row in rows]), kind="mergesort")
    table, copied = np.empty((len(rows), 3), np.int32), np.empty(len(rows), np.int64)
    for place, index in enumerate(order):
        table[place, 0], table[place, 1], copied[place] = rows[index]
        table[place, 2] = arcs[copied[place], 2]
    return table, copied, np.array(weights)[order]


@kernel
def _advance(
    history: int, word: int, first_child: np.ndarray, last_words: np.ndarray, backoffs: np.ndarray, suffixes: np.ndarray
) -> tuple[float, int]:
    """The back-off weights on the way to the longest n-gram that ends the history with the word, and that n-gram."""
    weight = 0.0
    while history != ROOT:
        first, end = first_child[history], first_child[history + 1]
        place = first + np.searchsorted(last_words[first:end], word)
        if place < end and last_words[place] == word:
            return weight, place
        weight, history = weight + backoffs[history], suffixes[history]
    return weight, word + 1
