"""What a rescorer is, and the one that gives a lattice the scores of a whole n-gram model."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import LM, Lattice, Scales
from autolex.lang.ngram import END, ROOT, START, NgramModel


class Rescorer(Protocol):
    @property
    def name(self) -> str:
        """Of the score that it gives. Under a new name, the score gets a weight of its own in tuning."""

    def __call__(self, lattice: Lattice, features: np.ndarray, scales: Scales) -> Lattice:
        """With that score. It may split nodes, and prune. ``features`` and ``scales`` are the decoder's."""

    def rescore_all(self, lattices: Sequence[Lattice], features: Iterable[np.ndarray], scales: Scales) -> list[Lattice]:
        """A shard's. A network may gain by taking them together."""
        return [self(lattice, own, scales) for lattice, own in zip(lattices, features, strict=True)]


class NgramRescorer(Rescorer):
    name = LM

    def __init__(self, model: NgramModel, symbols: Sequence[str]) -> None:
        """``symbols`` are the lattices'. The model has all those that they use."""
        self.model = model
        self._ids = model.ids(symbols)
        self._edges = (model.word_id[START] + 1, model.word_id[END])
        first_child = np.searchsorted(model.parents[1:], np.arange(len(model.keys) + 1)).astype(np.int32) + 1
        self._tables = (first_child, model.last_words, model.log_probs, model.backoffs, model.suffixes)

    def __call__(self, lattice: Lattice, features: np.ndarray | None = None, scales: Scales | None = None) -> Lattice:
        """A node is split as far as the model tells its histories apart."""
        arcs, copied, log_probs = _expand(lattice.arcs, self._ids, *self._edges, *self._tables)
        return lattice.with_copied_arcs(arcs, copied).with_score(self.name, log_probs)


@kernel
def _expand(
    arcs: np.ndarray,
    ids: np.ndarray,
    start: int,
    end: int,
    first_child: np.ndarray,
    last_words: np.ndarray,
    log_probs: np.ndarray,
    backoffs: np.ndarray,
    suffixes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The new arcs, sorted by target; the old arc that each is a copy of; and its log probability.

    ``start`` is the model's node for the start of a sentence, and ``end`` its word for the end.
    """
    final = arcs[-1, 1]
    histories = [start]  # by new node
    first_copy = np.zeros(final + 2, np.int64)  # each old node's first new one
    first_copy[1] = 1
    rows = [(0, 0, 0)][:0]
    weights = [0.0][:0]
    for arc, (source, target, word) in enumerate(arcs):
        for node in range(first_copy[source], first_copy[source + 1]):
            weight = 0.0
            history = histories[node]
            if word != NO_WORD:
                weight, history = _advance(history, ids[word], first_child, last_words, backoffs, suffixes)
                weight += log_probs[history]
            if target == final:
                backed_off, ending = _advance(history, end, first_child, last_words, backoffs, suffixes)
                weight += backed_off + log_probs[ending]
                history = ROOT
            while history != ROOT and first_child[history] == first_child[history + 1]:  # it can only back off
                weight += backoffs[history]
                history = suffixes[history]
            copy = first_copy[target]
            while copy < len(histories) and histories[copy] != history:
                copy += 1
            if copy == len(histories):
                histories.append(history)
            rows.append((node, copy, arc))
            weights.append(weight)
        first_copy[target + 1] = len(histories)
    order = np.argsort(np.array([row[1] for row in rows]), kind="mergesort")
    table = np.empty((len(rows), 3), np.int32)
    copied = np.empty(len(rows), np.int64)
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
        first = first_child[history]
        end = first_child[history + 1]
        place = first + np.searchsorted(last_words[first:end], word)
        if place < end and last_words[place] == word:
            return weight, place
        weight = weight + backoffs[history]
        history = suffixes[history]
    return weight, word + 1
