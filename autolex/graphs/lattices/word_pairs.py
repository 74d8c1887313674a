"""From a state lattice to a word lattice, by the word-pair approximation.

Follows Ortmanns, Ney and Aubert, "A Word Graph Algorithm for Large Vocabulary Continuous Speech Recognition": the best
time for a word is taken to depend on the word before it, and on none earlier. So of the paths that meet in a node
with the same last two words, put out into the same state of the graph, only the best goes on.
"""

from collections.abc import Sequence

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.engines.base import StateLattice
from autolex.graphs.fsa import FINAL, NO_WORD, Fsa, begins_word
from autolex.graphs.lattices.lattice import ACOUSTIC, LEXICON, LM, TRANSITIONS, WORDS, Lattice, Scales
from autolex.graphs.lattices.word_alignment import NONE, Links, Traces, align_words
from autolex.lang.ngram import TIE

_MOST_PATHS = 24  # that go on from one node: the best
_ROUNDING = 0.01
_LINK_SCORES = (ACOUSTIC, TRANSITIONS, LEXICON, LM)


class LatticeBuilder:
    def __init__(self, graph: Fsa, symbols: Sequence[str], stride: int = 1) -> None:
        """``graph`` is not reweighted, and each of its frames stands for ``stride`` of the features'."""
        self.graph = graph
        self.symbols = symbols
        self.stride = stride
        self._continues = np.array([symbol.startswith(TIE) for symbol in symbols])

    def __call__(self, states: StateLattice, scales: Scales, beam: float) -> Lattice:
        """``scales`` are those of the search."""
        links = self._links(states)
        totals = links.scores @ [scales[name] for name in _LINK_SCORES] + scales[WORDS] * begins_word(links.marks)
        arcs, frames, scores = align_words(self._traces(states, totals, beam), links, self._continues)
        named = dict(zip(_LINK_SCORES, np.ascontiguousarray(scores.T), strict=True))
        named[WORDS] = ((arcs[:, 2] != NO_WORD) & ~self._continues[arcs[:, 2]]).astype(np.float64)
        return Lattice(self.symbols, arcs, self.stride * frames, named)

    def _links(self, states: StateLattice) -> Links:
        graph = self.graph
        arcs = states.links[:, 2]
        lexicon_and_lm = graph.lm_scores[arcs]
        lm = graph.grammar_scores[arcs]
        scores = np.column_stack([states.acoustic, graph.scores[arcs] - lexicon_and_lm, lexicon_and_lm - lm, lm])
        return Links(graph.marks[arcs], graph.labels[arcs] > 0, scores.astype(np.float64))

    def _traces(self, states: StateLattice, totals: np.ndarray, beam: float) -> Traces:
        sources, targets, arcs = np.ascontiguousarray(states.links.T)
        _, graph_states, labels = np.ascontiguousarray(self.graph.arcs[arcs].T)
        order, betas = _sorted_links(sources, targets, labels == FINAL, totals)
        floor = betas[sources[order[0]]] - beam - _ROUNDING
        steps, ends = _follow(order, sources, targets, self.graph.words[arcs], graph_states, totals, betas, floor)
        return Traces(steps, _leading_to_the_end(ends))


@kernel
def _sorted_links(
    sources: np.ndarray, targets: np.ndarray, is_final: np.ndarray, totals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The links grouped by target, each after all the links into its source; and each node's best score to the end.

    Links that lead to no end are left out.
    """
    num_nodes = max(sources.max(), targets.max()) + 1
    waiting = np.zeros(num_nodes, np.int32)  # links out of each node that are not yet placed
    latest = np.full(num_nodes, NONE)  # with the next, linked lists of those into it
    earlier = np.empty(len(sources), np.int64)
    betas = np.full(num_nodes, -np.inf)
    for link in range(len(sources)):
        waiting[sources[link]] += 1
        earlier[link] = latest[targets[link]]
        latest[targets[link]] = link
        if is_final[link]:
            betas[targets[link]] = 0.0
    ready = list(np.flatnonzero(waiting == 0))
    order = np.empty(len(sources), np.int64)
    place = len(sources)
    for node in ready:  # grows as it is read
        link = latest[node]
        while link != NONE:
            source = sources[link]
            if betas[node] > -np.inf:
                place -= 1
                order[place] = link
                betas[source] = max(betas[source], betas[node] + totals[link])
            waiting[source] -= 1
            if not waiting[source]:
                ready.append(source)
            link = earlier[link]
    return order[place:], betas


@kernel
def _follow(
    order: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    words: np.ndarray,
    graph_states: np.ndarray,
    totals: np.ndarray,
    betas: np.ndarray,
    floor: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Carry the paths forward from node to node. Each is known by the word node at which its last word was put out.

    Returns (steps, 2): each step's link and the step before it. And (word arcs, 5): source, target, word, last link,
    and the step before that.
    """
    steps = [(np.int32(NONE), np.int32(NONE))]
    ends = [(0, 0, 0, 0, 0)][:0]
    origins = [np.int32(0)]  # by step: the path's word node
    scores = [0.0]  # and its score from the start
    kinds = [0]  # by word node. Those of one kind have the same two words and state
    last_words = [NO_WORD]
    kind_of = {(NO_WORD, NO_WORD, NONE): 0}
    first = np.zeros(len(betas), np.int32)  # of each node's steps
    last = np.zeros(len(betas), np.int32)
    last[sources[order[0]]] = 1
    rivals = [(0.0, 0, 0, 0, 0)][:0]  # of the node at hand: cost, kind, word, link, step
    place = 0
    while place < len(order):
        node = targets[order[place]]
        rivals.clear()
        while place < len(order) and targets[order[place]] == node:
            link = order[place]
            place += 1
            for step in range(first[sources[link]], last[sources[link]]):
                cost = -(scores[step] + totals[link])
                if betas[node] - cost >= floor:
                    _offer(rivals, (cost, kinds[origins[step]], words[link] + 0, link, step))
        if len(rivals) > 1:
            _sort(rivals)
        first[node] = len(steps)
        first_new = len(kinds)
        final = NONE
        for cost, _, word, link, step in rivals:
            origin = int(origins[step] + 0)  # + 0 widens to 64 bits
            target = NONE
            is_full = len(steps) - first[node] == _MOST_PATHS
            if word != NO_WORD:
                kind = kind_of.setdefault((word, last_words[origin], graph_states[link] + 0), len(kind_of))
                for known in range(first_new, len(kinds)):
                    target = known if kinds[known] == kind else target
                if target == NONE and not is_full:
                    target = len(kinds)
                    kinds.append(kind)
                    last_words.append(word)
                    steps.append((np.int32(NONE), np.int32(NONE)))
                    origins.append(np.int32(target))
                    scores.append(-cost)
                if target != NONE:
                    ends.append((origin, target, word, link, step))
            elif place == len(order):
                ends.append((origin, final, word, link, step))
            elif not is_full:
                steps.append((np.int32(link), np.int32(step)))
                origins.append(np.int32(origin))
                scores.append(-cost)
        last[node] = len(steps)
    step_table = np.empty((len(steps), 2), np.int32)
    end_table = np.empty((len(ends), 5), np.int32)
    for i, step_row in enumerate(steps):
        step_table[i, 0], step_table[i, 1] = step_row
    for i, (origin, target, word, link, step) in enumerate(ends):
        end_table[i, 0] = origin
        end_table[i, 1] = len(kinds) if target == NONE else target
        end_table[i, 2] = word
        end_table[i, 3] = link
        end_table[i, 4] = step
    return step_table, end_table


Rival = tuple[float, int, int, int, int]


@kernel
def _offer(rivals: list[Rival], new: Rival) -> None:
    """It takes the place of a worse one of the same kind and word, and gives way to a better one."""
    for index, old in enumerate(rivals):
        if old[1] == new[1] and old[2] == new[2]:
            if new[0] < old[0]:
                rivals[index] = new
            return
    rivals.append(new)


@kernel
def _sort(rivals: list[Rival]) -> None:
    """By cost. They are few and mostly in order, which suits an insertion sort."""
    for index in range(1, len(rivals)):
        moved = rivals[index]
        while index and rivals[index - 1][0] > moved[0]:
            rivals[index] = rivals[index - 1]
            index -= 1
        rivals[index] = moved


@kernel
def _leading_to_the_end(ends: np.ndarray) -> np.ndarray:
    """Those word arcs, sorted by target."""
    alive = np.zeros(ends[:, 1].max() + 1, np.bool_)
    alive[-1] = True
    for end in ends[::-1]:
        alive[end[0]] |= alive[end[1]]
    ends = ends[alive[ends[:, 1]]]
    return ends[np.argsort(ends[:, 1], kind="mergesort")]
