"""The engine for a GPU: every search is a batched k2 intersection.

k2's dense intersections take a frame on every arc, so graphs lose their epsilon arcs first. Each arc
carries its index as an attribute, by which a lattice maps back to the original graph.
"""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar
from weakref import WeakKeyDictionary

import k2
import numpy as np
import torch

from autolex.compute.devices import usable_gpus
from autolex.graphs.engines.base import MIN_POSTERIOR, Path, Posteriors, Scores, StateLattice
from autolex.graphs.engines.native import NativeEngine
from autolex.graphs.epsilon import EpsilonFree, k2_arcs, remove_epsilons
from autolex.graphs.fsa import FINAL, Fsa

T = TypeVar("T")
_PATH_BEAM = 2.0  # of a lattice that serves only to find the best path
_POSTERIOR_BEAM = 30.0
_OCCUPANCY_BEAM = 20.0  # k2 keeps the arcs whose best path is within this of the best of all
_MAX_BEAM = 1e6
_MIN_ACTIVE = 1
_MOST_STATES = 65_535  # ``intersect_dense`` keeps their numbers in 16 bits. A larger graph is searched natively
_BATCH_CELLS = 20_000_000  # frames times states in one unpruned intersection


class _Batch:
    """Scores as a DenseFsaVec. k2 wants the longest utterance first, so results come in ``order``.

    Each frame's best score is taken off, which keeps float32 sums precise over long utterances.
    """

    def __init__(self, scores: Sequence[Scores], indices: Sequence[int], device: torch.device) -> None:
        self.scores = {index: np.asarray(scores[index]) for index in indices}
        self.order = sorted(indices, key=lambda index: -len(scores[index]))
        lengths = [len(scores[index]) for index in self.order]
        starts = np.cumsum([0, *lengths])
        table = np.full((1, starts[-1], 1 + max(x.shape[1] for x in self.scores.values())), -np.inf, np.float32)
        self.shifts = []
        for index, start in zip(self.order, starts, strict=False):
            x = self.scores[index]
            peaks = self.scores[index].max(axis=1, keepdims=True)
            table[0, start : start + len(x), 1 : 1 + x.shape[1]] = x - peaks
            self.shifts.append(float(peaks.sum(dtype=np.float64)))
        segments = np.column_stack([np.zeros(len(lengths)), starts[:-1], lengths]).astype(np.int32)
        self.dense = k2.DenseFsaVec(torch.from_numpy(table).to(device), torch.from_numpy(segments))


class K2Engine:
    def __init__(self) -> None:
        gpus = usable_gpus() if k2.with_cuda else []
        self.device = torch.device("cuda", gpus[0]) if gpus else torch.device("cpu")  # k2 takes "cuda" for number 0
        self._decoding_graphs: WeakKeyDictionary[Fsa, tuple[EpsilonFree, k2.Fsa]] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type["K2Engine"], tuple[()]]:
        """A worker makes its own, on its own device."""
        return K2Engine, ()

    def best_paths(self, graphs: Sequence[Fsa], scores: Sequence[Scores], beam: float) -> list[Path | None]:
        """``intersect_dense`` prunes only its output, so the result is exact at any beam."""
        results = _natively(NativeEngine().best_paths, graphs, scores, np.inf)
        for indices in _batches(graphs, scores):
            batch, free, lattices = self._intersect(graphs, scores, indices, _PATH_BEAM)
            results.update(_shortest_paths(lattices, batch, free))
        return [results.get(index) for index in range(len(graphs))]

    def posteriors(self, graphs: Sequence[Fsa], scores: Sequence[Scores], beam: float) -> list[Posteriors | None]:
        results = _natively(NativeEngine().posteriors, graphs, scores, beam)
        for indices in _batches(graphs, scores):
            batch, free, lattices = self._intersect(graphs, scores, indices, _POSTERIOR_BEAM)
            if not lattices.num_arcs:
                continue
            totals = lattices.get_tot_scores(use_double_scores=True, log_semiring=True).tolist()
            weights = lattices.get_arc_post(use_double_scores=True, log_semiring=True).exp()
            weights = weights * (lattices.labels != FINAL)
            columns = (_by_utterance(lattices, values) for values in (lattices.frame, lattices.arc, weights))
            for i, (frames, arcs, weight) in enumerate(zip(*columns, strict=True)):
                if np.isfinite(totals[i]):
                    keep = weight >= MIN_POSTERIOR
                    results[batch.order[i]] = Posteriors(
                        frames[keep], free[i].origin[arcs[keep]], weight[keep], totals[i] + batch.shifts[i]
                    )
        return [results.get(index) for index in range(len(graphs))]

    def decode(self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int) -> list[Path | None]:
        batch, free, lattices = self._intersect_pruned(graph, scores, beam, max_active, _PATH_BEAM)
        results = _shortest_paths(lattices, batch, [free] * len(scores))
        return [results.get(index) for index in range(len(scores))]

    def lattices(
        self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int, lattice_beam: float
    ) -> list[StateLattice | None]:
        batch, free, lattices = self._intersect_pruned(graph, scores, beam, max_active, max(lattice_beam, _PATH_BEAM))
        results: list[StateLattice | None] = [None] * len(scores)
        if lattices.num_arcs:
            columns = (_by_utterance(lattices, values) for values in (lattices.arcs.values(), lattices.arc))
            for index, links, arcs in zip(batch.order, *columns, strict=True):
                results[index] = _state_lattice(links, arcs, free, batch.scores[index])
        return results

    def occupancies(
        self, graphs: Fsa | Sequence[Fsa], scores: torch.Tensor, threads: int
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """The scores stay on their device, if this k2 can work there."""
        frames, count, _ = scores.shape
        device = scores.device if k2.with_cuda else torch.device("cpu")
        own = [graphs] if isinstance(graphs, Fsa) else graphs
        vector = k2.create_fsa_vec([k2.Fsa(torch.from_numpy(k2_arcs(g.arcs, g.scores)[0])) for g in own]).to(device)
        which = torch.arange(count, dtype=torch.int32, device=device) % len(own)
        segments = torch.tensor([[index, 0, frames] for index in range(count)], dtype=torch.int32)
        table = scores.detach().to(device).requires_grad_()
        with torch.enable_grad():
            dense = k2.DenseFsaVec(torch.nn.functional.pad(table.transpose(0, 1), (1, 0), value=-np.inf), segments)
            lattices = k2.intersect_dense(k2.index_fsa(vector, which), dense, _OCCUPANCY_BEAM, max_states=2**30)
            totals = lattices.get_tot_scores(use_double_scores=True, log_semiring=True)
            (gradient,) = torch.autograd.grad(totals.sum(), table)
        return totals.detach().float().to(scores.device), gradient.to(scores.device)

    def _intersect_pruned(
        self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int, output_beam: float
    ) -> tuple[_Batch, EpsilonFree, k2.Fsa]:
        with self._lock:
            if graph not in self._decoding_graphs:
                free = remove_epsilons(graph)
                self._decoding_graphs[graph] = free, self._to_device([free])
            free, vector = self._decoding_graphs[graph]
        batch = _Batch(scores, range(len(scores)), self.device)
        beams = min(beam, _MAX_BEAM), min(output_beam, _MAX_BEAM)
        lattices = k2.intersect_dense_pruned(vector, batch.dense, *beams, _MIN_ACTIVE, max(max_active, _MIN_ACTIVE + 1))
        return batch, free, lattices

    def _intersect(
        self, graphs: Sequence[Fsa], scores: Sequence[Scores], indices: list[int], output_beam: float
    ) -> tuple[_Batch, list[EpsilonFree], k2.Fsa]:
        batch = _Batch(scores, indices, self.device)
        free = [remove_epsilons(graphs[index]) for index in batch.order]
        lattices = k2.intersect_dense(
            self._to_device(free), batch.dense, output_beam, max_states=2**30, frame_idx_name="frame"
        )
        return batch, free, lattices

    def _to_device(self, graphs: Sequence[EpsilonFree]) -> k2.Fsa:
        fsas = []
        for graph in graphs:
            arcs, numbers = k2_arcs(graph.arcs, graph.scores)
            fsa = k2.Fsa(torch.from_numpy(arcs))
            fsa.arc = torch.from_numpy(numbers)
            fsas.append(fsa)
        return k2.create_fsa_vec(fsas).to(self.device)


def _natively(
    search: Callable[[list[Fsa], list[Scores], float], list[T | None]],
    graphs: Sequence[Fsa],
    scores: Sequence[Scores],
    beam: float,
) -> dict[int, T | None]:
    """By index, the results in those graphs that are too large for k2."""
    large = [index for index, graph in enumerate(graphs) if graph.num_states > _MOST_STATES]
    return dict(zip(large, search([graphs[i] for i in large], [scores[i] for i in large], beam), strict=True))


def _batches(graphs: Sequence[Fsa], scores: Sequence[Scores]) -> list[list[int]]:
    """The indices of the others."""
    batches: list[list[int]] = []
    cells = _BATCH_CELLS
    for index, (graph, x) in enumerate(zip(graphs, scores, strict=True)):
        if graph.num_states > _MOST_STATES:
            continue
        cells += graph.num_states * len(x)
        if cells > _BATCH_CELLS:
            batches.append([])
            cells = graph.num_states * len(x)
        batches[-1].append(index)
    return batches


def _by_utterance(lattices: k2.Fsa, values: torch.Tensor) -> list[np.ndarray]:
    """Cut a value an arc into one array for each lattice."""
    first_arcs = lattices.arcs.row_splits(2)[lattices.arcs.row_splits(1).long()]
    return np.split(values.cpu().numpy(), first_arcs[1:-1].tolist())


def _state_lattice(links: np.ndarray, arcs: np.ndarray, graph: EpsilonFree, scores: np.ndarray) -> StateLattice | None:
    """From the rows of one of k2's lattices, whose states are in the order of their frames, and their graph's arcs."""
    if not (links[:, 2] == FINAL).any():
        return None
    sources, targets, labels = links[:, :3].T
    first_links = np.searchsorted(sources, np.arange(targets.max() + 2))
    frames = np.zeros(len(links), np.int64)
    begin = 0
    end = 1
    for frame in range(len(scores)):  # the states begin to end - 1 lie before this frame
        own = slice(first_links[begin], first_links[end])
        frames[own] = frame
        begin = end
        end = targets[own].max() + 1
    acoustic = np.where(labels > 0, scores[frames, np.maximum(labels, 1) - 1], 0) if len(scores) else 0 * labels
    restored = graph.original_links(sources, targets, arcs)
    return StateLattice(restored, np.pad(acoustic.astype(np.float32), (0, len(restored) - len(links))))


def _shortest_paths(lattices: k2.Fsa, batch: _Batch, graphs: Sequence[EpsilonFree]) -> dict[int, Path]:
    """By utterance index. An empty lattice has no entry."""
    if not lattices.num_arcs:
        return {}
    paths = k2.shortest_path(lattices, use_double_scores=True)
    found = zip(_by_utterance(paths, paths.arc), _by_utterance(paths, paths.scores), strict=True)
    return {
        index: Path(graph.original_path(arcs), float(scores.sum(dtype=np.float64)) + shift)
        for index, shift, graph, (arcs, scores) in zip(batch.order, batch.shifts, graphs, found, strict=True)
        if len(arcs) and np.isfinite(scores).all()
    }
