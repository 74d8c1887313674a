"""Pauses between the words of a grammar. A pause is one more word, whose pronunciation is silence.

With the chance of a pause after each word, this follows Chen, Xu, Wu, Povey and Khudanpur, "Pronunciation and
Silence Probability Modeling for ASR", without their correction for the word after the pause.
"""

import math

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, NEXT_STATE, NO_WORD, Fsa

PAUSE_SCORE = math.log(0.5)


def with_pauses(grammar: Fsa, pause: int, chances: np.ndarray | None) -> Fsa:
    """``pause`` is its label. Without ``chances`` (words,), every state has a loop that costs ``PAUSE_SCORE``."""
    if chances is None:
        return Fsa.from_table(_looped(grammar.arcs, grammar.scores, grammar.num_states - 1, pause), grammar.num_states)
    return Fsa.from_table(*_after_words(grammar.arcs, grammar.scores, grammar.num_states - 1, pause, chances))


@kernel
def _put(row: np.ndarray, source: int, target: int, label: int, score: float) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5], row[6] = source, target, label, score, score, NO_WORD, NEXT_STATE


@kernel
def _looped(arcs: np.ndarray, scores: np.ndarray, final: int, pause: int) -> np.ndarray:
    table = np.empty((len(arcs) + final, 7))
    for arc in range(len(arcs)):
        _put(table[arc], arcs[arc, 0] + 0, arcs[arc, 1] + 0, arcs[arc, 2] + 0, np.float64(scores[arc]))
    for state in range(final):
        _put(table[len(arcs) + state], state, state, pause, PAUSE_SCORE)
    return table


@kernel
def _after_words(
    arcs: np.ndarray, scores: np.ndarray, final: int, pause: int, chances: np.ndarray
) -> tuple[np.ndarray, int]:
    """After a new start come the old states, and then one for each word's end and for each pause in progress."""
    table, size, states = np.empty((3 * len(arcs) + 2 * final + 2, 7)), len(arcs), final + 1
    ends, pausing = {-1: -1}, np.full(final + 1, -1)
    for arc in range(-1, len(arcs)):  # the start is like the end of a word with an even chance
        old, label = (arcs[arc, 1] + 0, arcs[arc, 2] + 0) if arc >= 0 else (0, 0)
        chance, target = 0.5 if arc < 0 else chances[label - 1] if label > 0 else 0.0, old + 1
        if chance > 0 and pausing[old] < 0:
            pausing[old], states, size = states, states + 1, size + 2
            _put(table[size - 2], pausing[old], pausing[old], pause, PAUSE_SCORE)
            _put(table[size - 1], pausing[old], old + 1, EPSILON + 0, 0.0)
        if chance > 0:
            if old * pause + label not in ends:
                end, states, size = states if arc >= 0 else 0, states + (arc >= 0), size + 2
                _put(table[size - 2], end, old + 1, EPSILON + 0, math.log1p(-chance))
                _put(table[size - 1], end, pausing[old], pause, math.log(chance))
                ends[old * pause + label] = end
            target = ends[old * pause + label]
        if arc >= 0:
            _put(table[arc], arcs[arc, 0] + 1, target, label, np.float64(scores[arc]))
    for arc in range(len(arcs)):
        if arcs[arc, 1] == final:
            table[arc, 1] = states
    return table[:size], states + 1
