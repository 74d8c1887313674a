"""Rescoring a lattice with the neural language model."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from autolex.graphs.lattices.histories import Histories, Spellings, with_histories
from autolex.graphs.lattices.lattice import LM, Lattice, Scales
from autolex.graphs.lattices.rescoring import Rescorer
from autolex.lang.neural_lm import SENTENCE_END, NeuralLm
from autolex.model.system import NEURAL_LM

_BEAM = 4.0  # times the LM weight. Wider lattices take longer, for the same errors
_MOST_ARCS = 20  # into the copies of one node


class NeuralRescorer(Rescorer):
    name = NEURAL_LM

    def __init__(self, lm: NeuralLm, symbols: Sequence[str]) -> None:
        """``symbols`` are the lattices'."""
        self.lm = lm
        codes = [lm.alphabet.of_symbol(symbol) for symbol in symbols]
        first = np.cumsum([0, *map(len, codes)])
        self._spellings = Spellings(first, np.fromiter(chain.from_iterable(codes), np.int64), SENTENCE_END)
        self._floors = np.array([*(lm.floors.get(symbol, -np.inf) for symbol in symbols), -np.inf])  # the last: a pause

    def __call__(self, lattice: Lattice, features: np.ndarray | None, scales: Scales) -> Lattice:
        """Its score is the difference between the two language models', so its weight interpolates them."""
        return self.rescore_all([lattice], (), scales)[0]

    def rescore_all(self, lattices: Sequence[Lattice], features: Iterable[np.ndarray], scales: Scales) -> list[Lattice]:
        """Their trees go through the network together, as one lattice gives it only a few rows at a time."""
        if not lattices:
            return []
        known = {name: scale for name, scale in scales.items() if name in lattices[0].scores}
        expanded = [with_histories(own, known, self._spellings, _BEAM * scales[LM], _MOST_ARCS) for own in lattices]
        firsts = np.cumsum([0, *(own.tree.shape[1] for own in expanded[:-1])])
        forest = np.hstack([own.tree + [[first], [0], [0]] for own, first in zip(expanded, firsts, strict=True)])
        return list(map(self._scored, expanded, np.split(self.lm.prefix_log_probs(*forest), firsts[1:])))

    def _scored(self, histories: Histories, prefix_log_probs: np.ndarray) -> Lattice:
        lattice = histories.lattice
        before, after = prefix_log_probs[histories.spans.T]
        log_probs = np.maximum(after - before, self._floors[lattice.word_ids])
        return lattice.with_score(self.name, log_probs - lattice.scores[LM])
