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
    """The table of arcs, and the number of states.

    State 0 is a new start, and grammar state s becomes s + 1. Further states are made as they are needed: a *word end*
    for each word and the state that it leads to, and a *pausing* state before each such state.
    """
    table = np.empty((3 * len(arcs) + 2 * final + 2, 7))
    size = len(arcs)  # the grammar's own arcs come first
    num_states = final + 1
    word_ends = {-1: -1}
    pausing = np.full(final + 1, -1)
    for arc in range(-1, len(arcs)):
        is_start = arc < 0  # which is like the end of a word with an even chance
        old = 0 if is_start else arcs[arc, 1] + 0
        label = 0 if is_start else arcs[arc, 2] + 0
        chance = 0.5 if is_start else 0.0
        if label > 0:
            chance = chances[label - 1]
        target = old + 1
        if chance > 0:
            if pausing[old] < 0:
                pausing[old] = num_states
                num_states += 1
                _put(table[size], pausing[old], pausing[old], pause, PAUSE_SCORE)
                _put(table[size + 1], pausing[old], target, EPSILON + 0, 0.0)
                size += 2
            key = old * pause + label
            if key not in word_ends:
                word_ends[key] = 0 if is_start else num_states
                num_states += 0 if is_start else 1
                _put(table[size], word_ends[key], target, EPSILON + 0, math.log1p(-chance))
                _put(table[size + 1], word_ends[key], pausing[old], pause, math.log(chance))
                size += 2
            target = word_ends[key]
        if not is_start:
            _put(table[arc], arcs[arc, 0] + 1, target, label, np.float64(scores[arc]))
    for arc in range(len(arcs)):
        if arcs[arc, 1] == final:
            table[arc, 1] = num_states
    return table[:size], num_states + 1
