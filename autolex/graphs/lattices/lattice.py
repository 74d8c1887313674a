"""A word lattice: words, their times and named scores. It knows nothing of the graph that it was found in."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import NO_WORD

# The scores that the decoder gives every arc. A rescorer may replace one, or add its own.
ACOUSTIC = "acoustic"  # of the arc's frames
TRANSITIONS = "transitions"  # of the HMMs
LEXICON = "lexicon"  # of pronunciations and pauses
LM = "lm"  # of the n-gram model
WORDS = "words"  # 1 where a word begins
Scales = Mapping[str, float]  # what each score is multiplied by. One that is not named does not count
_BLOCK = 32  # searches that are made side by side


@dataclass(frozen=True, eq=False)
class Lattice:
    """Node 0 is the start, and the last one is final. Arcs are sorted by target, which is above their source.

    An arc is a word, a word piece or a pause, from its source's frame to its target's. Inside a word, the time at
    which two pieces meet is rough. The search pays for a word ahead of it, so part of ``LEXICON`` and ``LM`` may lie
    on the arc before. Their sums along a path are exact.
    """

    symbols: Sequence[str]  # by word id
    arcs: np.ndarray  # (arcs, 3) int32: source, target, and word id or NO_WORD
    frames: np.ndarray  # (nodes,) of the features
    scores: Mapping[str, np.ndarray]  # (arcs,) float64 each

    @property
    def word_ids(self) -> np.ndarray:
        return self.arcs[:, 2]

    @property
    def spans(self) -> np.ndarray:
        """(arcs, 2): each one's first frame, and the frame after its last."""
        return self.frames[self.arcs[:, :2]]

    def with_copied_arcs(self, arcs: np.ndarray, copied: np.ndarray) -> "Lattice":
        """Once its nodes are split. ``copied`` (new arcs,) is the arc whose times and scores each has."""
        frames = np.zeros(arcs[-1, 1] + 1, self.frames.dtype)
        frames[arcs[:, 1]] = self.frames[self.arcs[copied, 1]]
        return Lattice(self.symbols, arcs, frames, {name: own[copied] for name, own in self.scores.items()})

    def with_score(self, name: str, scores: np.ndarray) -> "Lattice":
        return replace(self, scores={**self.scores, name: scores})

    def totals(self, scales: Scales) -> np.ndarray:
        """(arcs,) the weighted sum of the scores."""
        return np.sum([scale * self.scores[name] for name, scale in scales.items()], axis=0)

    def best_path(self, scales: Scales) -> np.ndarray:
        """Its arcs in order, without the pauses."""
        [path], [length] = self._best_paths(list(scales), np.array([list(scales.values())]))
        return path[:length][::-1]

    def best_words(self, names: Sequence[str], scales: np.ndarray) -> list[tuple[int, ...]]:
        """The best path's word ids under each row of (searches, names) scales. Equal ones are one object."""
        paths, lengths = self._best_paths(names, scales)
        backwards = self.word_ids[paths[:, : lengths.max()]].tolist()
        found = (tuple(ids[:length][::-1]) for ids, length in zip(backwards, lengths.tolist(), strict=True))
        seen: dict[tuple[int, ...], tuple[int, ...]] = {}
        return [seen.setdefault(ids, ids) for ids in found]

    def _best_paths(self, names: Sequence[str], scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scores = np.column_stack([self.scores[name] for name in names])
        return _best_paths(self.arcs, scores, np.asarray(scales, np.float64))

    def posteriors(self, scales: Scales) -> np.ndarray:
        """(arcs,) by forward-backward, where a path weighs the exponential of its total."""
        return _posteriors(self.arcs, self.totals(scales))

    def sentences(self, scales: Scales) -> Iterator[tuple[tuple[int, ...], float]]:
        """The different sequences of word ids, with their totals, from the best down.

        It is an A* search from the end, over sets of nodes that the same words lead back to (Mohri and Riley, "An
        Efficient Algorithm for the N-Best-Strings Problem").
        """
        totals = self.totals(scales)
        alphas = _alphas(self.arcs, totals).tolist()
        entering: list[list[tuple[int, int, float]]] = [[] for _ in alphas]
        for (source, target, word), total in zip(self.arcs.tolist(), totals.tolist(), strict=True):
            entering[target].append((source, word, total))
        # An entry has a cost, whether it is still unfinished, the words so far, and each node's beta.
        queue: list[tuple[float, bool, tuple[int, ...], dict[int, float]]] = [(0.0, True, (), {len(alphas) - 1: 0.0})]
        while queue:
            cost, unfinished, words, betas = heapq.heappop(queue)
            if not unfinished:
                yield words, -cost
                continue
            earlier = _one_word_back(betas, entering)
            through_pauses = earlier.pop(NO_WORD)
            if 0 in through_pauses:
                heapq.heappush(queue, (-through_pauses[0], False, words, {}))
            for word, own in earlier.items():
                best = max(alphas[node] + beta for node, beta in own.items())
                heapq.heappush(queue, (-best, True, (word, *words), own))


def _one_word_back(
    betas: Mapping[int, float], entering: Sequence[Sequence[tuple[int, int, float]]]
) -> dict[int, dict[int, float]]:
    """By word, the betas of the nodes from which it and any pauses lead to these. ``NO_WORD`` has pauses alone."""
    earlier = {NO_WORD: dict(betas)}
    agenda = sorted(-node for node in betas)  # a heap, so that a node comes after all that it leads to
    while agenda:
        node = -heapq.heappop(agenda)
        beta = earlier[NO_WORD][node]
        for source, word, total in entering[node]:
            own = earlier.setdefault(word, {})
            if word == NO_WORD and source not in own:
                heapq.heappush(agenda, -source)
            own[source] = max(own.get(source, -np.inf), beta + total)
    return earlier


@kernel
def _alphas(arcs: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """(nodes,) the best score from the start."""
    alphas = np.full(arcs[-1, 1] + 1, -np.inf)
    alphas[0] = 0.0
    for arc in range(len(arcs)):
        alphas[arcs[arc, 1]] = max(alphas[arcs[arc, 1]], alphas[arcs[arc, 0]] + totals[arc])
    return alphas


@kernel
def _posteriors(arcs: np.ndarray, totals: np.ndarray) -> np.ndarray:
    alphas = np.full(arcs[-1, 1] + 1, -np.inf)
    betas = alphas.copy()
    alphas[0] = betas[-1] = 0.0
    for arc in range(len(arcs)):
        alphas[arcs[arc, 1]] = np.logaddexp(alphas[arcs[arc, 1]], alphas[arcs[arc, 0]] + totals[arc])
    posteriors = np.empty(len(arcs))
    for arc in range(len(arcs) - 1, -1, -1):
        rest = totals[arc] + betas[arcs[arc, 1]]
        betas[arcs[arc, 0]] = np.logaddexp(betas[arcs[arc, 0]], rest)
        posteriors[arc] = np.exp(alphas[arcs[arc, 0]] + rest - alphas[-1])
    return posteriors


@kernel
def _best_paths(arcs: np.ndarray, scores: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(searches, longest path) the arcs with words from the end backwards, and how many each path has."""
    longest = int(_alphas(arcs, np.ones(len(arcs)))[-1])
    paths = np.zeros((len(scales), longest), np.int32)
    lengths = np.zeros(len(scales), np.int64)
    for first in range(0, len(scales), _BLOCK):
        entering = _viterbi(arcs, scores, scales[first : first + _BLOCK].T.copy())
        for search in range(first, first + entering.shape[1]):
            node = len(entering) - 1
            while node:
                arc = entering[node, search - first]
                if arcs[arc, 2] != NO_WORD:
                    paths[search, lengths[search]] = arc
                    lengths[search] += 1
                node = arcs[arc, 0]
    return paths, lengths


@kernel
def _viterbi(arcs: np.ndarray, scores: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """(nodes, searches) the best arc into each node, for (scores, searches) scales. The searches share SIMD lanes."""
    searches = scales.shape[1]
    alphas = np.full((arcs[-1, 1] + 1, searches), -np.inf)
    alphas[0] = 0.0
    entering = np.zeros(alphas.shape, np.int32)
    totals = np.empty(searches)
    for arc in range(len(arcs)):
        source = arcs[arc, 0]
        target = arcs[arc, 1]
        for search in range(searches):
            totals[search] = alphas[source, search]
        for name in range(len(scales)):
            score = scores[arc, name]
            for search in range(searches):
                totals[search] += score * scales[name, search]
        for search in range(searches):
            if totals[search] > alphas[target, search]:
                alphas[target, search] = totals[search]
                entering[target, search] = arc
    return entering
