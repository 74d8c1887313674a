"""A word lattice, and its best paths under any weights."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.engines.base import Path
from autolex.graphs.fsa import NO_WORD

ACOUSTIC, LEXICON, GRAMMAR, BEGINNINGS = range(4)  # the parts of an arc's score
_WHOLE = NO_WORD - 1  # before a sequence of words that has reached the start


def part_weights(lm_weight: float, word_penalty: float) -> np.ndarray:
    """What each part of a score is multiplied by."""
    return np.array([1.0, lm_weight, lm_weight, -word_penalty])


@dataclass(frozen=True, eq=False)
class Lattice:
    """Node 0 is the start, and the last one is final. Arcs are sorted by target, which is above their source.

    Each arc has a word, but for those into the final node. An arc ends where the decoding graph puts its word out,
    which is somewhere inside the word. The acoustic part has the HMMs' transitions, and the lexicon's has the pauses.
    """

    arcs: np.ndarray  # (arcs, 3) int32: source, target, word id
    parts: np.ndarray  # (arcs, 4) float64
    spans: np.ndarray  # (arcs, 2) int32: where each arc's stretch of ``graph_arcs`` begins and ends
    graph_arcs: np.ndarray

    def best_words(self, weights: np.ndarray) -> list[tuple[int, ...]]:
        """The best path's word ids, for each row of ``part_weights``. Equal ones are one object."""
        paths, lengths = _best_paths(self.arcs, self.parts, weights)
        rows = zip(self.arcs[paths[:, : lengths.max()], 2].tolist(), lengths.tolist(), strict=True)
        seen: dict[tuple[int, ...], tuple[int, ...]] = {}
        return [seen.setdefault(ids, ids) for ids in (tuple(row[length - 1 : 0 : -1]) for row, length in rows)]

    def best_path(self, weights: np.ndarray) -> Path:
        """Through the decoding graph."""
        [backwards], [length] = _best_paths(self.arcs, self.parts, weights[None])
        arcs = backwards[:length][::-1]
        stretches = [self.graph_arcs[begin:end] for begin, end in self.spans[arcs]]
        return Path(np.concatenate(stretches), float(self.parts[arcs].sum(axis=0) @ weights))

    def sentences(self, weights: np.ndarray) -> Iterator[tuple[list[int], float]]:
        """The different sequences of word ids, with their scores, from the best down.

        It is an A* search from the end, over sets of nodes that the same words lead back to (Mohri and Riley, "An
        Efficient Algorithm for the N-Best-Strings Problem").
        """
        totals = self.parts @ weights
        alphas = _alphas(self.arcs, totals).tolist()
        first_arcs = np.searchsorted(self.arcs[:, 1], np.arange(len(alphas) + 1)).tolist()
        arcs, scores = self.arcs.tolist(), totals.tolist()
        queue: list[tuple[float, tuple[int, ...], dict[int, float]]] = [(0.0, (), {len(alphas) - 1: 0.0})]
        while queue:
            cost, words, betas = heapq.heappop(queue)
            if not betas:
                yield [word for word in words if word >= 0], -cost
            if 0 in betas:
                heapq.heappush(queue, (-betas[0], (_WHOLE, *words), {}))
            earlier: dict[int, dict[int, float]] = {}
            for node, beta in betas.items():
                for arc in range(first_arcs[node], first_arcs[node + 1]):
                    source, _, word = arcs[arc]
                    own = earlier.setdefault(word, {})
                    own[source] = max(own.get(source, -np.inf), beta + scores[arc])
            for word, own in earlier.items():
                heapq.heappush(queue, (-max(alphas[node] + beta for node, beta in own.items()), (word, *words), own))


@kernel
def _alphas(arcs: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """(nodes,) the best score from the start."""
    alphas = np.full(arcs[-1, 1] + 1, -np.inf)
    alphas[0] = 0.0
    for arc in range(len(arcs)):
        alphas[arcs[arc, 1]] = max(alphas[arcs[arc, 1]], alphas[arcs[arc, 0]] + totals[arc])
    return alphas


@kernel
def _best_paths(arcs: np.ndarray, parts: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(rows of weights, longest path) arcs from the end backwards, and each path's length."""
    longest = int(_alphas(arcs, np.ones(len(arcs)))[-1])
    paths, lengths = np.zeros((len(weights), longest), np.int32), np.zeros(len(weights), np.int64)
    alphas, entering = np.zeros(arcs[-1, 1] + 1), np.zeros(arcs[-1, 1] + 1, np.int32)
    for row, (a, b, c, d) in enumerate(weights):
        alphas[1:] = -np.inf
        for arc in range(len(arcs)):
            total = alphas[arcs[arc, 0]] + a * parts[arc, 0] + b * parts[arc, 1] + c * parts[arc, 2] + d * parts[arc, 3]
            if total > alphas[arcs[arc, 1]]:
                alphas[arcs[arc, 1]], entering[arcs[arc, 1]] = total, arc
        node = len(alphas) - 1
        while node:
            paths[row, lengths[row]] = entering[node]
            lengths[row] += 1
            node = arcs[entering[node], 0]
    return paths, lengths
