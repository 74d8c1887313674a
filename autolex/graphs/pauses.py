"""Pauses between the words of a grammar. A pause is one more word, whose pronunciation is silence.

With the chance of a pause after each word, this follows Chen, Xu, Wu, Povey and Khudanpur, "Pronunciation and
Silence Probability Modeling for ASR", without their correction for the word after the pause.
"""

import math

import numpy as np

from autolex.graphs.fsa import EPSILON, NEXT_STATE, NO_WORD, Fsa

PAUSE_SCORE = math.log(0.5)


def with_pauses(grammar: Fsa, pause: int, chances: np.ndarray | None) -> Fsa:
    """``pause`` is its label. Without ``chances`` (words,), every state has a loop that costs ``PAUSE_SCORE``."""
    (source, target, label), scores, final = grammar.arcs.T, grammar.scores, grammar.num_states - 1
    if chances is None:
        states = np.arange(final)
        return _fsa([(source, target, label, scores), (states, states, pause, PAUSE_SCORE)], final + 1)

    # After a new start come the old states, one for each pause in progress, and one for each word's end.
    chance = np.append(0.0, chances)[np.maximum(label, 0)]
    may_pause = chance > 0
    keys, end_of_arc = np.unique((target.astype(np.int64) * pause + label)[may_pause], return_inverse=True)
    after, own = np.append(keys // pause, 0), np.append(chances[keys % pause - 1], 0.5)
    resumed, pause_of_end = np.unique(after, return_inverse=True)
    pausing = final + 1 + np.arange(len(resumed))
    ends = np.append(pausing[-1] + 1 + np.arange(len(keys)), 0)
    last = pausing[-1] + 1 + len(keys)
    target = np.where(target == final, last, target + 1)
    target[may_pause] = ends[end_of_arc]
    parts = [
        (source + 1, target, label, scores),
        (ends, after + 1, EPSILON, np.log1p(-own)),
        (ends, pausing[pause_of_end], pause, np.log(own)),
        (pausing, pausing, pause, PAUSE_SCORE),
        (pausing, resumed + 1, EPSILON, 0.0),
    ]
    return _fsa(parts, last + 1)


def _fsa(parts: list[tuple], num_states: int) -> Fsa:
    """Each part is sources, destinations, labels and scores, of which all but the first may be one number."""
    table, row = np.empty((sum(len(part[0]) for part in parts), 7)), 0
    for source, target, label, score in parts:
        rows = table[row : row + len(source)]
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = source, target, label, score
        row += len(source)
    table[:, 4], table[:, 5], table[:, 6] = table[:, 3], NO_WORD, NEXT_STATE
    return Fsa.from_table(table, num_states)
