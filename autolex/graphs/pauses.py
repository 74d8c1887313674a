"""Pauses between the words of a grammar. A pause is one more word, whose pronunciation is silence.

With the chance of a pause after each word, this follows Chen, Xu, Wu, Povey and Khudanpur, "Pronunciation and
Silence Probability Modeling for ASR", without their correction for the word after the pause.
"""

import math

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import EPSILON, NEXT_STATE, NO_WORD, Fsa

PAUSE_SCORE = math.log(0.5)
_CHANCE_AT_START = 0.5


def with_pauses(grammar: Fsa, pause: int, chances: np.ndarray | None) -> Fsa:
    """``pause`` is its label. Without ``chances`` (words,), every state has a loop that costs ``PAUSE_SCORE``."""
    final = grammar.num_states - 1
    if chances is None:
        return Fsa.from_table(_with_pause_loops(grammar.arcs, grammar.scores, final, pause), grammar.num_states)
    table, num_states = _with_pauses_after_words(grammar.arcs, grammar.scores, final, pause, chances)
    return Fsa.from_table(table, num_states)


@kernel
def _put(row: np.ndarray, source: int, target: int, label: int, score: float) -> None:
    """Write a row of ``Fsa.from_table``, whose score is all LM score."""
    row[0] = source
    row[1] = target
    row[2] = label
    row[3] = row[4] = score
    row[5] = NO_WORD
    row[6] = NEXT_STATE
    row[7] = 0.0


@kernel
def _with_pause_loops(arcs: np.ndarray, scores: np.ndarray, final: int, pause: int) -> np.ndarray:
    table = np.empty((len(arcs) + final, 8))
    for arc in range(len(arcs)):
        _put(table[arc], arcs[arc, 0], arcs[arc, 1], arcs[arc, 2], scores[arc])
        table[arc, 7] = scores[arc]
    for state in range(final):
        _put(table[len(arcs) + state], state, state, pause, PAUSE_SCORE)
    return table


@kernel
def _put_pausing(rows: np.ndarray, pausing: int, target: int, pause: int) -> None:
    """Two arcs: the pause goes on, or the grammar does."""
    _put(rows[0], pausing, pausing, pause, PAUSE_SCORE)
    _put(rows[1], pausing, target, EPSILON, 0.0)


@kernel
def _put_word_end(rows: np.ndarray, word_end: int, pausing: int, target: int, pause: int, chance: float) -> None:
    """Two arcs: the grammar goes on at once, or a pause begins."""
    _put(rows[0], word_end, target, EPSILON, math.log1p(-chance))
    _put(rows[1], word_end, pausing, pause, math.log(chance))


@kernel
def _with_pauses_after_words(
    arcs: np.ndarray, scores: np.ndarray, final: int, pause: int, chances: np.ndarray
) -> tuple[np.ndarray, int]:
    """The table of arcs, and the number of states.

    State 0 is a new start, and grammar state s becomes s + 1. Further states are made as they are needed: a *word end*
    for each word and the state that it leads to, and a *pausing* state before each such state. The final state is last.
    """
    table = np.empty((3 * len(arcs) + 2 * final + 2, 8))
    size = len(arcs)  # the grammar's own arcs come first
    start = 0
    first = 1
    pausing = np.full(final + 1, -1)  # by the state that follows the pause
    word_ends = {(start, start): start}  # by the state that follows the word, and the word's label

    pausing[first] = final + 1
    _put_pausing(table[size:], pausing[first], first, pause)
    _put_word_end(table[size + 2 :], start, pausing[first], first, pause, _CHANCE_AT_START)
    size += 4
    num_states = final + 2

    for arc in range(len(arcs)):
        source = arcs[arc, 0] + 1
        target = arcs[arc, 1] + 1
        label = int(arcs[arc, 2])
        chance = float(chances[label - 1]) if label > 0 else 0.0
        if chance > 0:
            if pausing[target] < 0:
                pausing[target] = num_states
                _put_pausing(table[size:], num_states, target, pause)
                num_states += 1
                size += 2
            if (target, label) not in word_ends:
                word_ends[target, label] = num_states
                _put_word_end(table[size:], num_states, pausing[target], target, pause, chance)
                num_states += 1
                size += 2
            target = word_ends[target, label]
        _put(table[arc], source, target, label, float(scores[arc]))
        table[arc, 7] = scores[arc]

    for arc in range(len(arcs)):
        if arcs[arc, 1] == final:
            table[arc, 1] = num_states
    return table[:size], num_states + 1
