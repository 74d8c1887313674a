"""A graph as the native search reads it: each state's arcs side by side in memory, the best first.

So the search can stop at a state's first arc that is too costly. Most arcs out of a language model's states are.
"""

from typing import NamedTuple

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, FINAL, Fsa

# Unsigned, as numba tests each signed index for whether it counts from the end.
_ARC = np.dtype([("target", np.uint32), ("column", np.uint32), ("weight", np.float32), ("id", np.int32)])
_STATE = np.dtype([("final", np.uint32), ("epsilon", np.uint32), ("emitting", np.uint32), ("end", np.uint32)])


class PackedGraph(NamedTuple):
    states: np.ndarray  # where each one's final, epsilon and emitting arcs begin, and where they end
    arcs: np.ndarray  # with the column of the scores that each reads, and its place in the ``Fsa``

    @classmethod
    def of(cls, graph: Fsa) -> "PackedGraph":
        packed = cls(np.empty(graph.num_states, _STATE), np.empty(len(graph.arcs), _ARC))
        _pack(graph.arcs, graph.scores, graph.offsets, *packed)
        return packed


@kernel
def _pack(table: np.ndarray, weights: np.ndarray, offsets: np.ndarray, states: np.ndarray, arcs: np.ndarray) -> None:
    for number in range(len(states)):
        state = states[number]
        state.final = state.epsilon = state.emitting = offsets[number]
        state.end = offsets[number + 1]
        for arc in range(offsets[number], offsets[number + 1]):
            state.epsilon += table[arc, 2] == FINAL
            state.emitting += table[arc, 2] <= EPSILON
        next_final = state.final + 0
        next_other = state.epsilon + 0
        for arc in range(offsets[number], offsets[number + 1]):
            is_final = table[arc, 2] == FINAL
            place = next_final if is_final else next_other
            next_final += is_final
            next_other += not is_final
            arcs[place].weight = weights[arc]
            arcs[place].id = arc
        _sort(arcs, state.emitting + 0, state.end + 0)
    for place in range(len(arcs)):
        arcs[place].target = table[arcs[place].id, 1]
        arcs[place].column = max(table[arcs[place].id, 2] - 1, 0)


@kernel
def _sort(arcs: np.ndarray, begin: int, end: int) -> None:
    """Those weights and ids, the highest weight first, by Shell's sort. Most states have two arcs, and a few 10,000.

    Equal weights keep their order, which decides between homophones that the language model cannot tell apart.
    """
    gap = 1
    while 3 * gap < end - begin:
        gap = 3 * gap + 1
    while gap:
        for first in range(begin + gap, end):
            weight = arcs[first].weight
            id = arcs[first].id
            place = first
            while place - gap >= begin and (arcs[place - gap].weight, id) < (weight, arcs[place - gap].id):
                arcs[place].weight = arcs[place - gap].weight
                arcs[place].id = arcs[place - gap].id
                place -= gap
            arcs[place].weight = weight
            arcs[place].id = id
        gap //= 3
