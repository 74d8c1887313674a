"""The engine that installs everywhere: token passing, compiled with numba."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from autolex.graphs.engines.base import Path, Posteriors, StateLattice
from autolex.graphs.engines.forward_backward import forward_backward
from autolex.graphs.engines.links import links_near_best
from autolex.graphs.engines.viterbi import TICKS, viterbi
from autolex.graphs.epsilon import remove_epsilons
from autolex.graphs.fsa import Fsa


def min_active(max_active: int) -> int:
    """Where fewer tokens than this are within the beam, it widens: that costs little, and saves many search errors."""
    return max_active // 15


class NativeEngine:
    def best_paths(self, graphs: Sequence[Fsa], scores: Sequence[np.ndarray], beam: float) -> list[Path | None]:
        return [_search(g, [x], beam, 0, g.num_states)[0] for g, x in zip(graphs, scores, strict=True)]

    def posteriors(self, graphs: Sequence[Fsa], scores: Sequence[np.ndarray], beam: float) -> list[Posteriors | None]:
        results: list[Posteriors | None] = []
        without_epsilons = lru_cache(1)(remove_epsilons)  # one graph may serve many utterances in a row
        for graph, x in zip(graphs, scores, strict=True):
            free = without_epsilons(graph)
            frames, arcs, weights, total = forward_backward(free.arcs, free.scores, free.offsets, x, float(beam))
            results.append(Posteriors(frames, free.origin[arcs], weights, total) if total > -np.inf else None)
        return results

    def decode(self, graph: Fsa, scores: Sequence[np.ndarray], beam: float, max_active: int) -> list[Path | None]:
        return _search(graph, scores, beam, min_active(max_active), max_active)

    def lattices(
        self, graph: Fsa, scores: Sequence[np.ndarray], beam: float, max_active: int, lattice_beam: float
    ) -> list[StateLattice | None]:
        slots, tables = np.full(graph.num_states, -1, np.int32), (graph.arcs, graph.scores, graph.offsets)
        results: list[StateLattice | None] = []
        for x in scores:
            _, total, *tokens = viterbi(*tables, x, float(beam), min_active(max_active), max_active, slots, True)
            found = total > -np.inf and links_near_best(*tables, x, *tokens, TICKS, total - lattice_beam, slots)
            results.append(StateLattice(*found) if found else None)
        return results


def _search(graph: Fsa, scores: Sequence[np.ndarray], beam: float, fewest: int, most: int) -> list[Path | None]:
    slots, tables = np.full(graph.num_states, -1, np.int32), (graph.arcs, graph.scores, graph.offsets)
    found = (viterbi(*tables, x, float(beam), fewest, most, slots, False) for x in scores)
    return [Path(arcs, total) if total > -np.inf else None for arcs, total, *_ in found]
