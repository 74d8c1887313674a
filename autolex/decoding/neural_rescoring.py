"""Rescoring a lattice with the neural language model."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from autolex.graphs.lattices.histories import Spellings, with_histories
from autolex.graphs.lattices.lattice import LM, Lattice, Scales
from autolex.lang.neural_lm import SENTENCE_END, NeuralLm
from autolex.model.system import NEURAL_LM

_BEAM = 6.0  # times the LM weight. Wider lattices take longer, for the same errors
_MOST_ARCS = 20  # into the copies of one node


class NeuralRescorer:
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
        known = {name: scale for name, scale in scales.items() if name in lattice.scores}
        lattice, spans, tree = with_histories(lattice, known, self._spellings, _BEAM * scales[LM], _MOST_ARCS)
        before, after = self.lm.prefix_log_probs(*tree)[spans.T]
        log_probs = np.maximum(after - before, self._floors[lattice.word_ids])
        return lattice.with_score(self.name, log_probs - lattice.scores[LM])
