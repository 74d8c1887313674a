"""Weighted acceptors in k2's form."""

from dataclasses import dataclass, replace

import numpy as np

from autolex.hmm import FIRST

FINAL, EPSILON = -1, 0  # labels
NO_WORD = -1
NEXT_STATE, SELF_LOOP = -1, -2  # the marks of arcs that start no unit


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

    @classmethod
    def from_table(cls, table: np.ndarray, num_states: int) -> "Fsa":
        """Sort (arcs, 7) rows of source, destination, label, score, LM score, word and mark."""
        table = table[np.argsort(2 * table[:, 0] + (table[:, 2] > 0), kind="stable")]
        arcs = table[:, :3].astype(np.int32)
        offsets = np.searchsorted(arcs[:, 0], np.arange(num_states + 1)).astype(np.int32)
        scores, lm_scores = table[:, 3].astype(np.float32), table[:, 4].astype(np.float32)
        return cls(arcs, scores, lm_scores, table[:, 5].astype(np.int32), table[:, 6].astype(np.int32), offsets)

    @property
    def num_states(self) -> int:
        return len(self.offsets) - 1

    @property
    def labels(self) -> np.ndarray:
        return self.arcs[:, 2]

    def reweighted(self, lm_weight: float, word_penalty: float) -> "Fsa":
        """Scale the LM scores, and charge the penalty where a word begins."""
        begins = (self.marks >= 0) & (self.marks & FIRST > 0)
        scores = self.scores + np.float32(lm_weight - 1) * self.lm_scores - np.float32(word_penalty) * begins
        return replace(self, scores=scores, lm_scores=np.float32(lm_weight) * self.lm_scores)

    def compacted(self) -> tuple["Fsa", np.ndarray]:
        """Renumber the labels without gaps. Also returns the old score column of each new one."""
        used = np.flatnonzero(np.bincount(np.maximum(self.labels, 0))[1:])
        arcs = self.arcs.copy()
        arcs[:, 2] = np.where(self.labels > 0, np.searchsorted(used, self.labels), self.labels)
        return replace(self, arcs=arcs), used
