"""From a state lattice to a word lattice, by the word-pair approximation.

Follows Ortmanns, Ney and Aubert, "A Word Graph Algorithm for Large Vocabulary Continuous Speech Recognition": the best
time for a word is taken to depend on the word before it, and on none earlier. So of the paths that meet in a node
with the same last two words, put out into the same state of the graph, only the best goes on.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.engines.base import StateLattice
from autolex.graphs.fsa import FINAL, NO_WORD, Fsa, begins_word
from autolex.graphs.lattices.lattice import Lattice

_NONE = -1
_MOST_PATHS = 24  # that go on from one node: the best
_ROUNDING = 0.01


def word_lattice(states: StateLattice, graph: Fsa, weights: np.ndarray, beam: float) -> Lattice:
    """``graph`` is not reweighted, and ``weights`` are the ``part_weights`` of the search."""
    sources, targets, arcs = np.ascontiguousarray(states.links.T)
    lm, grammar = graph.lm_scores[arcs], graph.grammar_scores[arcs]
    acoustic = states.acoustic.astype(np.float64) + (graph.scores[arcs] - lm)
    parts = np.column_stack([acoustic, lm - grammar, grammar, begins_word(graph.marks[arcs])])
    totals = parts @ weights
    _, graph_states, labels = np.ascontiguousarray(graph.arcs[arcs].T)
    order, betas = _sorted_links(sources, targets, labels == FINAL, totals)
    floor = betas[sources[order[0]]] - beam - _ROUNDING
    steps, ends = _follow(order, sources, targets, graph.words[arcs], graph_states, totals, betas, floor)
    return Lattice(*_reachable(steps, ends, parts, arcs))


@kernel
def _sorted_links(
    sources: np.ndarray, targets: np.ndarray, is_final: np.ndarray, totals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The links grouped by target, each after all the links into its source; and each node's best score to the end.

    Links that lead to no end are left out.
    """
    num_nodes = max(sources.max(), targets.max()) + 1
    waiting = np.zeros(num_nodes, np.int32)  # links out of each node that are not yet placed
    latest, earlier = np.full(num_nodes, _NONE), np.empty(len(sources), np.int64)  # linked lists of those into it
    betas = np.full(num_nodes, -np.inf)
    for link in range(len(sources)):
        waiting[sources[link]] += 1
        earlier[link], latest[targets[link]] = latest[targets[link]], link
        if is_final[link]:
            betas[targets[link]] = 0.0
    ready, order, place = list(np.flatnonzero(waiting == 0)), np.empty(len(sources), np.int64), len(sources)
    for node in ready:  # grows as it is read
        link = latest[node]
        while link != _NONE:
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
    steps, ends = [(np.int32(_NONE), np.int32(_NONE))], [(0, 0, 0, 0, 0)][:0]
    origins, scores = [np.int32(0)], [0.0]  # by step: the path's word node, and its score from the start
    kinds, last_words = [0], [NO_WORD]  # by word node. Those of one kind have the same two words and state
    kind_of = {(NO_WORD, NO_WORD, _NONE): 0}
    first, last = np.zeros(len(betas), np.int32), np.zeros(len(betas), np.int32)  # of each node's steps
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
        first[node], first_new, final = len(steps), len(kinds), _NONE
        for cost, _, word, link, step in rivals:
            origin, target = int(origins[step] + 0), _NONE  # + 0 widens to 64 bits
            is_full = len(steps) - first[node] == _MOST_PATHS
            if word != NO_WORD:
                kind = kind_of.setdefault((word, last_words[origin], graph_states[link] + 0), len(kind_of))
                for known in range(first_new, len(kinds)):
                    target = known if kinds[known] == kind else target
                if target == _NONE and not is_full:
                    target = len(kinds)
                    kinds.append(kind)
                    last_words.append(word)
                    steps.append((np.int32(_NONE), np.int32(_NONE)))
                    origins.append(np.int32(target))
                    scores.append(-cost)
                if target != _NONE:
                    ends.append((origin, target, word, link, step))
            elif place == len(order):
                ends.append((origin, final, word, link, step))
            elif not is_full:
                steps.append((np.int32(link), np.int32(step)))
                origins.append(np.int32(origin))
                scores.append(-cost)
        last[node] = len(steps)
    step_table, end_table = np.empty((len(steps), 2), np.int32), np.empty((len(ends), 5), np.int32)
    for i, step_row in enumerate(steps):
        step_table[i, 0], step_table[i, 1] = step_row
    for i, (origin, target, word, link, step) in enumerate(ends):
        end_table[i, 0], end_table[i, 1] = origin, len(kinds) if target == _NONE else target
        end_table[i, 2], end_table[i, 3], end_table[i, 4] = word, link, step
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
def _reachable(
    steps: np.ndarray, ends: np.ndarray, link_parts: np.ndarray, link_arcs: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The fields of a ``Lattice``, from the word arcs that lead to the final node."""
    alive = np.zeros(ends[:, 1].max() + 1, np.bool_)
    alive[-1] = True
    for end in ends[::-1]:
        alive[end[0]] |= alive[end[1]]
    ends = ends[alive[ends[:, 1]]]
    ends, number = ends[np.argsort(ends[:, 1], kind="mergesort")], np.cumsum(alive) - 1
    arcs, spans = np.empty((len(ends), 3), np.int32), np.empty((len(ends), 2), np.int32)
    parts, backwards = np.zeros((len(ends), 4)), [np.int32(0)][:0]
    for arc, (source, target, word, link, step) in enumerate(ends):
        arcs[arc, 0], arcs[arc, 1], arcs[arc, 2] = number[source], number[target], word
        spans[arc, 1] = len(backwards)
        while link != _NONE:
            backwards.append(link_arcs[link])
            for part in range(4):
                parts[arc, part] += link_parts[link, part]
            link, step = steps[step, 0], steps[step, 1]
        spans[arc, 0] = len(backwards)
    return arcs, parts, np.int32(len(backwards)) - spans, np.array(backwards)[::-1].copy()
