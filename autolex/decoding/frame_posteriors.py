"""How sure the recogniser is of each frame of its best path, from the lattice.

A frame's posterior is that of its unit, whatever the word or the context: a hypothesis that only divides the same
sounds into other words is as good to learn from.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from autolex.decoding.decoder import Decoder
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import StateLattice
from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.graphs.paths import Alignment


@dataclass(frozen=True, eq=False)
class BestPath:
    """At the frame rate of the scores."""

    alignment: Alignment
    symbols: list[str]  # words and word pieces
    posteriors: np.ndarray  # (frames,)


class FramePosteriors:
    def __init__(self, decoder: Decoder, compiler: GraphCompiler) -> None:
        """The compiler has the decoder's HMMs and lexicon."""
        self.decoder = decoder
        self.compiler = compiler
        self.graph = decoder.weighted_graph

    def __call__(self, features: np.ndarray, symbols: Sequence[str] | None = None) -> BestPath | None:
        """Given ``symbols``, such as those that rescoring prefers, the path is the best that has them."""
        engine = self.decoder.runtime.engine
        scores = np.asarray(self.decoder.score(features))
        lattice = self._lattice(scores)
        if lattice is None:
            return None
        scores = scores / np.float32(self.decoder.weights.lm_weight)
        searched = lattice if symbols is None else self._transcript(symbols)
        [path] = engine.best_paths([searched], [scores], np.inf)
        [found] = engine.posteriors([lattice], [scores], np.inf)
        if path is None or found is None:
            return None
        best = Alignment.of(searched, path)
        unit = self.compiler.hmm.pdf_unit
        agrees = unit[lattice.labels[found.arcs] - 1] == unit[best.pdfs][found.frames]
        posteriors = np.bincount(found.frames, found.weights * agrees, len(scores)).astype(np.float32)
        ids = searched.words[path.arcs]
        return BestPath(best, [self.compiler.words[id] for id in ids[ids != NO_WORD]], posteriors)

    def _lattice(self, scores: np.ndarray) -> Fsa | None:
        """With the graph's scores divided by the LM weight."""
        config = self.decoder.config
        weights = self.decoder.weights
        beams = (config.beam_for(weights), config.first_pass_active, config.lattice_beam * weights.lm_weight)
        [states] = self.decoder.runtime.engine.lattices(self.graph, [scores], *beams)
        return None if states is None else _as_graph(states, self.graph, 1 / weights.lm_weight)

    def _transcript(self, symbols: Sequence[str]) -> Fsa:
        """With scores on the lattice's scale."""
        lm_weight = self.decoder.weights.lm_weight
        graph = self.compiler.training_graph(symbols).reweighted(lm_weight, 0)
        return replace(graph, scores=graph.scores / np.float32(lm_weight))


def _as_graph(lattice: StateLattice, graph: Fsa, scale: float) -> Fsa:
    """With the graph's scores scaled, and without the acoustic ones.

    Rounding at the edge of the beam leaves nodes that nothing leads to. So a new start leads to each node of the
    graph's start, of which only the first frame's has a path through all frames.
    """
    sources, targets, arcs = (lattice.links + np.array([1, 1, 0])).T
    labels = graph.labels[arcs]
    final = int(max(sources.max(), targets.max())) + 1
    ends = np.where(labels == FINAL, final, targets)
    columns = sources, ends, labels, scale * graph.scores[arcs], 0 * arcs, graph.words[arcs], graph.marks[arcs]
    entries = [(0, node, EPSILON, 0, 0, NO_WORD, NEXT_STATE) for node in np.unique(sources[graph.arcs[arcs, 0] == 0])]
    return Fsa.from_table(np.vstack([entries, np.column_stack(columns)]), final + 1)
