"""Acceptors of word sequences: one transcript, or a language model."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.lang.ngram import END, ROOT, START, TIE, NgramModel

_NONE = -1


def grammar(arcs: Iterable[tuple[int, int, int, float]], num_states: int) -> Fsa:
    """From arcs of source, destination, label and score."""
    rows = [(src, dst, label, score, score, NO_WORD, NEXT_STATE) for src, dst, label, score in arcs]
    return Fsa.from_table(np.array(rows, np.float64), num_states)


def transcript_grammar(word_ids: list[int]) -> Fsa:
    labels = [*(word + 1 for word in word_ids), FINAL]
    return grammar(((i, i + 1, label, 0.0) for i, label in enumerate(labels)), len(labels) + 1)


def ngram_grammar(model: NgramModel, word_id: Mapping[str, int]) -> Fsa:
    """A state for each history, with back-off on epsilon arcs. Words without an id are left out.

    As in Kaldi, a path may back off even where the longer n-gram exists. Word pieces that carry on a
    word have a 1-gram state of their own, so that no path leaves a word unfinished.
    """
    labels = np.array([word_id.get(word, _NONE) + 1 for word in model.vocabulary])
    labels[model.word_id[START]] = EPSILON
    labels[model.word_id[END]] = FINAL
    grams = _usable_grams(model, labels)
    states = _States(model, grams)

    ends, words = (grams[(labels[model.last_words[grams]] == FINAL) == is_end] for is_end in (True, False))
    targets, weights = states.entered(words, words)
    histories = states.histories[states.histories != ROOT]
    lower, lower_weights = states.entered(model.suffixes[histories], histories)
    tables = [
        _rows(states.left(ends), states.final, FINAL, model.log_probs[ends]),
        _rows(states.left(words), targets, labels[model.last_words[words]], model.log_probs[words] + weights),
        _rows(states.number[histories], lower, EPSILON, model.backoffs[histories] + lower_weights),
    ]
    return Fsa.from_table(np.concatenate(tables), states.final + 1)


def _rows(sources: np.ndarray, targets: np.ndarray | int, labels: np.ndarray | int, scores: np.ndarray) -> np.ndarray:
    columns = (sources, targets, labels, scores, scores, NO_WORD, NEXT_STATE, scores)
    return np.column_stack(np.broadcast_arrays(*columns))


def _usable_grams(model: NgramModel, labels: np.ndarray) -> np.ndarray:
    """The nodes whose words all have labels. ``START`` may only come first, and ``END`` last."""
    usable, may_go_on = np.zeros((2, len(model.keys)), bool)
    may_go_on[[ROOT, model.word_id[START] + 1]] = True
    for level in model.levels:
        own = labels[model.last_words[level]]
        usable[level] = may_go_on[model.parents[level]] & (own != EPSILON)
        may_go_on[level] |= usable[level] & (own != FINAL)
    return np.flatnonzero(usable)


class _States:
    """The grammar's states: one for each history of ``grams``, one inside a word, and the final one."""

    def __init__(self, model: NgramModel, grams: np.ndarray) -> None:
        self.model = model
        histories = np.union1d(model.parents[grams], [ROOT])
        self.histories = histories[np.argsort(histories != model.word_id[START] + 1, kind="stable")]
        self.number = np.full(len(model.keys), _NONE)
        self.number[self.histories] = np.arange(len(histories))
        self.inside = len(histories)
        self.final = len(histories) + 1
        self._continues = np.array([word.startswith(TIE) for word in model.vocabulary])
        self._unfinished = np.array([word.endswith(TIE) for word in model.vocabulary])
        share = np.exp(model.log_probs[grams[self._is_inner(grams)]]).sum()
        self._inside_weight = -math.log(share or 1)
        self._root_weight = -math.log1p(-share)

    def _is_inner(self, nodes: np.ndarray) -> np.ndarray:
        """True for the 1-gram of a piece that carries on a word."""
        return (self.model.parents[nodes] == ROOT) & self._continues[self.model.last_words[nodes]]

    def left(self, grams: np.ndarray) -> np.ndarray:
        """The state that each n-gram's arc leaves."""
        return np.where(self._is_inner(grams), self.inside, self.number[self.model.parents[grams]])

    def entered(self, nodes: np.ndarray, said: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The state of each node's longest suffix that has one, and the back-off weights on the way there.

        ``said`` are the n-grams whose last words have just been said.
        """
        nodes = nodes.copy()
        weights = np.zeros(len(nodes))
        while len(todo := np.flatnonzero(self.number[nodes] == _NONE)):
            weights[todo] += self.model.backoffs[nodes[todo]]
            nodes[todo] = self.model.suffixes[nodes[todo]]
        inside = (nodes == ROOT) & self._unfinished[self.model.last_words[said]]
        weights += np.where(inside, self._inside_weight, self._root_weight) * (nodes == ROOT)
        return np.where(inside, self.inside, self.number[nodes]), weights
