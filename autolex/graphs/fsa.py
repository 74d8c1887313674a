"""Weighted acceptors in k2's form."""

from dataclasses import dataclass, replace

import numpy as np

from autolex.compute.kernels import kernel
from autolex.lang.hmm import FIRST

FINAL = -1  # two labels
EPSILON = 0
NO_WORD = -1
NEXT_STATE = -1  # the two marks of arcs that start no unit
SELF_LOOP = -2


@dataclass(frozen=True, eq=False)
class Fsa:
    """State 0 is the start. The last state is final, and the arcs into it have the label ``FINAL``.

    Arcs are sorted by source, and within a state those with labels above zero come last. Such a
    label is one more than a word id in a grammar, a token in a unit graph, and a column of the
    acoustic scores in an HMM graph, where its arc takes one frame. Epsilon arcs form no cycle.
    Scores are natural logarithms: higher is better.
    """

    arcs: np.ndarray  # (arcs, 3) int32: source, destination, label
    scores: np.ndarray  # (arcs,) float32
    lm_scores: np.ndarray  # (arcs,) float32: the part of the scores that comes from grammar and lexicon
    words: np.ndarray  # (arcs,) int32: the word id put out, or NO_WORD
    marks: np.ndarray  # (arcs,) int32: the token that starts here, or NEXT_STATE or SELF_LOOP
    offsets: np.ndarray  # (states + 1,) int32: each state's first arc
    grammar_scores: np.ndarray  # (arcs,) float32: the part of the unweighted LM scores that rescoring replaces

    @classmethod
    def from_table(cls, table: np.ndarray, num_states: int) -> "Fsa":
        """Sort rows of source, destination, label, score, LM score, word, mark and, if there is one, grammar score."""
        return cls(*_sorted(table, num_states))

    @property
    def num_states(self) -> int:
        return len(self.offsets) - 1

    @property
    def labels(self) -> np.ndarray:
        return self.arcs[:, 2]

    def reweighted(self, lm_weight: float, word_penalty: float) -> "Fsa":
        """Scale the LM scores, and charge the penalty where a word begins."""
        weight = np.float32(lm_weight)
        scores = self.scores + (weight - 1) * self.lm_scores - np.float32(word_penalty) * begins_word(self.marks)
        return replace(self, scores=scores, lm_scores=weight * self.lm_scores)

    def compacted(self) -> tuple["Fsa", np.ndarray]:
        """Renumber the labels without gaps. Also returns the old score column of each new one."""
        arcs, used = _compacted(self.arcs)
        return Fsa(arcs, self.scores, self.lm_scores, self.words, self.marks, self.offsets, self.grammar_scores), used


def begins_word(marks: np.ndarray) -> np.ndarray:
    return (marks >= 0) & (marks & FIRST > 0)


@kernel
def _sorted(table: np.ndarray, num_states: int) -> tuple[np.ndarray, ...]:
    """A stable counting sort, into the fields of an ``Fsa``."""
    places = np.zeros(2 * num_states + 1, np.int32)
    size = len(table)
    for row in table:
        places[2 * int(row[0]) + (row[2] > 0) + 1] += 1
    for key in range(2 * num_states):
        places[key + 1] += places[key]
    offsets = places[::2].copy()
    arcs = np.empty((size, 3), np.int32)
    scores = np.empty(size, np.float32)
    lm_scores = np.empty(size, np.float32)
    words = np.empty(size, np.int32)
    marks = np.empty(size, np.int32)
    grammar_scores = np.zeros(size, np.float32)
    for row in table:
        key = 2 * int(row[0]) + (row[2] > 0)
        arc = places[key]
        arcs[arc, 0] = row[0]
        arcs[arc, 1] = row[1]
        arcs[arc, 2] = row[2]
        scores[arc] = row[3]
        lm_scores[arc] = row[4]
        words[arc] = row[5]
        marks[arc] = row[6]
        if len(row) > 7:
            grammar_scores[arc] = row[7]
        places[key] += 1
    return arcs, scores, lm_scores, words, marks, offsets, grammar_scores


@kernel
def _compacted(arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    number = np.zeros(max(arcs[:, 2].max(), 0) + 1, np.int32)
    for label in arcs[:, 2]:
        number[max(label, 0)] = label > 0
    used = np.flatnonzero(number)
    arcs = arcs.copy()
    for index, label in enumerate(used):
        number[label] = index + 1
    for arc in arcs:
        arc[2] = number[arc[2]] if arc[2] > 0 else arc[2]
    return arcs, used - 1
