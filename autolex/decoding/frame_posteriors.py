"""How sure the recogniser is of each frame of its best path, from the lattice.

A frame's posterior is that of its unit, whatever the word or the context: a hypothesis that only divides the same
sounds into other words is as good to learn from.
"""

from dataclasses import dataclass

import numpy as np

from autolex.decoding.decoder import Decoder
from autolex.graphs.engines.base import StateLattice
from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import Hmm


@dataclass(frozen=True, eq=False)
class BestPath:
    """At the frame rate of the scores."""

    alignment: Alignment
    symbols: list[str]  # words and word pieces
    posteriors: np.ndarray  # (frames,)


class FramePosteriors:
    def __init__(self, decoder: Decoder, hmm: Hmm) -> None:
        self.decoder = decoder
        self.hmm = hmm
        self.graph = decoder.weighted_graph

    def __call__(self, features: np.ndarray) -> BestPath | None:
        config = self.decoder.config
        weights = self.decoder.weights
        engine = self.decoder.runtime.engine
        scores = np.asarray(self.decoder.score(features))
        beams = (config.beam_for(weights), config.first_pass_active)
        [states] = engine.lattices(self.graph, [scores], *beams, config.lattice_beam * weights.lm_weight)
        if states is None:
            return None
        lattice = _as_graph(states, self.graph, 1 / weights.lm_weight)
        scores = scores / np.float32(weights.lm_weight)
        [path] = engine.best_paths([lattice], [scores], np.inf)
        [found] = engine.posteriors([lattice], [scores], np.inf)
        if path is None or found is None:
            return None
        best = Alignment.of(lattice, path)
        unit = self.hmm.pdf_unit
        agrees = unit[lattice.labels[found.arcs] - 1] == unit[best.pdfs][found.frames]
        posteriors = np.bincount(found.frames, found.weights * agrees, len(scores)).astype(np.float32)
        ids = lattice.words[path.arcs]
        return BestPath(best, [self.decoder.words[id] for id in ids[ids != NO_WORD]], posteriors)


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
