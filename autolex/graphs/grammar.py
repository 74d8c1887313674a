"""Acceptors of word sequences: one transcript, or a language model."""

from collections.abc import Iterable, Mapping

import numpy as np

from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.ngram import END, START, Ngram, NgramModel


def grammar(arcs: Iterable[tuple[int, int, int, float]], num_states: int) -> Fsa:
    """From arcs of source, destination, label and score."""
    rows = [(src, dst, label, score, score, NO_WORD, NEXT_STATE) for src, dst, label, score in arcs]
    return Fsa.from_table(np.array(rows, np.float64), num_states)


def transcript_grammar(word_ids: list[int]) -> Fsa:
    labels = [*(word + 1 for word in word_ids), FINAL]
    return grammar(((i, i + 1, label, 0.0) for i, label in enumerate(labels)), len(labels) + 1)


def ngram_grammar(model: NgramModel, word_id: Mapping[str, int]) -> Fsa:
    """A state for each history, with back-off on epsilon arcs. Words without an id are left out.

    As in Kaldi, a path may back off even where the longer n-gram exists.
    """
    grams = [
        gram
        for gram in model.log_probs
        if (gram[-1] in word_id or gram[-1] == END)
        and all(word in word_id or (word == START and i == 0) for i, word in enumerate(gram[:-1]))
    ]
    histories = dict.fromkeys([(START,), (), *(gram[:-1] for gram in grams)])
    if not any(gram[0] == START for gram in grams):
        del histories[(START,)]
    state = {history: index for index, history in enumerate(histories)}
    final, longest = len(state), model.order - 1

    def enter(history: Ngram) -> tuple[int, float]:
        """The state of the longest suffix that has one, and the back-off weights on the way there."""
        history, weight = history[max(0, len(history) - longest) :], 0.0
        while history not in state:
            history, weight = history[1:], weight + model.backoffs.get(history, 0.0)
        return state[history], weight

    arcs = []
    for gram in grams:
        if gram[-1] == END:
            arcs.append((state[gram[:-1]], final, FINAL, model.log_probs[gram]))
        else:
            destination, weight = enter(gram)
            arcs.append((state[gram[:-1]], destination, word_id[gram[-1]] + 1, model.log_probs[gram] + weight))
    for history, source in state.items():
        if history:
            destination, weight = enter(history[1:])
            arcs.append((source, destination, EPSILON, model.backoffs.get(history, 0.0) + weight))
    return grammar(arcs, final + 1)
