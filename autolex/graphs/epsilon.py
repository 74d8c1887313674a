"""Epsilon removal that keeps every path, so that both best paths and sums over paths are unchanged."""

from dataclasses import dataclass

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, FINAL, Fsa


@dataclass(frozen=True, eq=False)
class EpsilonFree:
    """Each arc stands for a run of epsilon arcs of the original graph, then one other arc."""

    arcs: np.ndarray  # (arcs, 3), over the original's states
    scores: np.ndarray  # (arcs,)
    offsets: np.ndarray  # (states + 1,)
    origin: np.ndarray  # (arcs,) the original's arc that ends the run
    run: np.ndarray  # (arcs,) the row of ``runs`` for the last epsilon arc, or -1
    runs: np.ndarray  # (rows, 2): an epsilon arc of the original, and the row before it or -1

    def original_path(self, path: np.ndarray) -> np.ndarray:
        arcs = []
        for arc, row in zip(self.origin[path][::-1].tolist(), self.run[path][::-1].tolist(), strict=True):
            arcs.append(arc)
            while row >= 0:
                arcs.append(self.runs[row, 0])
                row = self.runs[row, 1]
        return np.array(arcs[::-1], np.int32)

    def original_links(self, sources: np.ndarray, targets: np.ndarray, arcs: np.ndarray) -> np.ndarray:
        """(links, 3) source, target and original arc, for a lattice of these arcs. Epsilons follow, on new nodes."""
        parts = []
        num_nodes = targets.max() + 1
        originals = self.origin[arcs]
        rows = self.run[arcs]
        while len(rows):
            longer = np.flatnonzero(rows >= 0)
            starts = sources.copy()
            starts[longer] = num_nodes + np.arange(len(longer))
            parts.append(np.column_stack([starts, targets, originals]))
            sources = sources[longer]
            targets = starts[longer]
            num_nodes = num_nodes + len(longer)
            originals, rows = self.runs[rows[longer]].T
        return np.concatenate(parts).astype(np.int32)


def k2_arcs(arcs: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """k2's (arcs, 4) int32 tensor, with the scores' bits last, in its sorted order; and that order."""
    order = np.lexsort((arcs[:, 1], arcs[:, 2].astype(np.uint32), arcs[:, 0])).astype(np.int32)
    return np.column_stack([arcs, scores.view(np.int32)])[order], order


def remove_epsilons(graph: Fsa) -> EpsilonFree:
    sizes = np.zeros(2, np.int64)
    for _ in range(2):  # the first pass counts, the second fills
        free = EpsilonFree(
            np.empty((sizes[0], 3), np.int32),
            np.empty(sizes[0], np.float32),
            np.empty_like(graph.offsets),
            np.empty(sizes[0], np.int32),
            np.empty(sizes[0], np.int32),
            np.empty((sizes[1], 2), np.int32),
        )
        sizes[:] = _close(graph.arcs, graph.scores, graph.offsets, *vars(free).values())
    return free


@kernel
def _close(
    arcs: np.ndarray,
    scores: np.ndarray,
    offsets: np.ndarray,
    new_arcs: np.ndarray,
    new_scores: np.ndarray,
    new_offsets: np.ndarray,
    origin: np.ndarray,
    run: np.ndarray,
    runs: np.ndarray,
) -> tuple[int, int]:
    reachable = np.zeros(len(offsets) - 1, np.bool_)
    reachable[0] = True
    for arc in range(len(arcs)):
        reachable[arcs[arc, 1]] |= arcs[arc, 2] != EPSILON
        reachable[arcs[arc, 0]] |= arcs[arc, 2] == FINAL  # k2 finds the final state by such an arc
    fill = len(new_arcs) > 0
    size = rows = 0
    stack = [(0, -1, 0.0)][:0]
    for source in range(len(reachable)):
        new_offsets[source] = size
        if reachable[source]:
            stack.append((source, -1, 0.0))
        while stack:
            state, row, score = stack.pop()
            for arc in range(offsets[state], offsets[state + 1]):
                if arcs[arc, 2] == EPSILON:
                    if fill:
                        runs[rows, 0] = arc
                        runs[rows, 1] = row
                    stack.append((arcs[arc, 1] + 0, rows, score + scores[arc]))
                    rows += 1
                    continue
                if fill:
                    new_arcs[size, 0] = source
                    new_arcs[size, 1] = arcs[arc, 1]
                    new_arcs[size, 2] = arcs[arc, 2]
                    new_scores[size] = score + scores[arc]
                    origin[size] = arc
                    run[size] = row
                size += 1
    new_offsets[-1] = size
    return size, rows
