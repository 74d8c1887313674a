"""The engine that installs everywhere: token passing, compiled with numba."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from autolex.graphs.engines.base import Path, Posteriors, Scores, StateLattice
from autolex.graphs.engines.forward_backward import forward_backward
from autolex.graphs.engines.lanes import LOWEST, in_lanes
from autolex.graphs.engines.links import links_near_best
from autolex.graphs.engines.packed import PackedGraph
from autolex.graphs.engines.viterbi import UNSCORED, Mixtures, viterbi
from autolex.graphs.epsilon import remove_epsilons
from autolex.graphs.fsa import Fsa

if TYPE_CHECKING:
    from torch import Tensor

_NO_MIXTURES = (np.zeros((0, 0), np.float32), np.zeros((0, 0), np.float32), np.zeros((0, 2), np.int64))
_PACKED: WeakKeyDictionary[Fsa, PackedGraph] = WeakKeyDictionary()  # a decoding graph serves many shards


def min_active(max_active: int) -> int:
    """Where fewer tokens than this are within the beam, it widens: that costs little, and saves many search errors."""
    return max_active // 15


class NativeEngine:
    def best_paths(self, graphs: Sequence[Fsa], scores: Sequence[Scores], beam: float) -> list[Path | None]:
        return [_search(PackedGraph.of(g), [x], beam, 0, g.num_states)[0] for g, x in zip(graphs, scores, strict=True)]

    def posteriors(self, graphs: Sequence[Fsa], scores: Sequence[Scores], beam: float) -> list[Posteriors | None]:
        results: list[Posteriors | None] = []
        without_epsilons = lru_cache(1)(remove_epsilons)  # one graph may serve many utterances in a row
        for graph, x in zip(graphs, map(np.asarray, scores), strict=True):
            free = without_epsilons(graph)
            frames, arcs, weights, total = forward_backward(free.arcs, free.scores, free.offsets, x, float(beam))
            results.append(Posteriors(frames, free.origin[arcs], weights, total) if total > -np.inf else None)
        return results

    def decode(self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int) -> list[Path | None]:
        return _search(_packed(graph), scores, beam, min_active(max_active), max_active)

    def lattices(
        self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int, lattice_beam: float
    ) -> list[StateLattice | None]:
        slots = np.full(graph.num_states, -1, np.int32)
        packed = _packed(graph)
        results: list[StateLattice | None] = []
        fewest = min_active(max_active)
        for x, mixtures in map(_unpacked, scores):
            _, total, taken = viterbi(packed, x, mixtures, float(beam), fewest, max_active, slots, True)
            found = total > -np.inf and links_near_best(packed, graph.arcs[:, 0], x, taken, total - lattice_beam, slots)
            results.append(StateLattice(*found) if found else None)
        return results

    def occupancies(self, graphs: Fsa | Sequence[Fsa], scores: "Tensor", threads: int) -> tuple["Tensor", "Tensor"]:
        import torch

        table = scores.detach().cpu()
        if isinstance(graphs, Fsa):
            peaks = table.amax(dim=2, keepdim=True)
            totals, found = in_lanes(graphs, (table - peaks).clamp_(min=LOWEST).exp_().numpy(), threads)
            totals += peaks.sum(dim=0, dtype=torch.float64)[:, 0].numpy()
        else:
            totals, found = _one_by_one(graphs, table.numpy())
        return torch.from_numpy(totals).float().to(scores.device), torch.from_numpy(found).to(scores.device)


def _one_by_one(graphs: Sequence[Fsa], scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    totals = np.zeros(len(graphs))
    found = np.zeros_like(scores)
    for i, graph in enumerate(graphs):
        frames, arcs, weights, totals[i] = forward_backward(
            graph.arcs, graph.scores, graph.offsets, scores[:, i], np.inf
        )
        np.add.at(found[:, i], (frames, graph.labels[arcs] - 1), weights.astype(np.float32))
    return totals, found


def _unpacked(scores: Scores) -> tuple[np.ndarray, Mixtures]:
    """The table that the search reads, and the mixtures from which it fills in what is ``UNSCORED``."""
    if isinstance(scores, np.ndarray):
        return scores, _NO_MIXTURES
    table = np.full((len(scores), len(scores.rows)), UNSCORED, np.float32)
    return table, (scores.expanded, scores.matrix, scores.rows)


def _packed(graph: Fsa) -> PackedGraph:
    if graph not in _PACKED:
        _PACKED[graph] = PackedGraph.of(graph)
    return _PACKED[graph]


def _search(graph: PackedGraph, scores: Sequence[Scores], beam: float, fewest: int, most: int) -> list[Path | None]:
    slots = np.full(len(graph.states), -1, np.int32)
    found = (viterbi(graph, x, own, float(beam), fewest, most, slots, False) for x, own in map(_unpacked, scores))
    return [Path(arcs, total) if total > -np.inf else None for arcs, total, _ in found]
