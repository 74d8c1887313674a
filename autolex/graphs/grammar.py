"""Acceptors of word sequences: one transcript, or a language model."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.lang.ngram import END, START, TIE, Ngram, NgramModel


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
    grams = [
        gram
        for gram in model.log_probs
        if (gram[-1] in word_id or gram[-1] == END)
        and all(word in word_id or (word == START and i == 0) for i, word in enumerate(gram[:-1]))
    ]
    histories = dict.fromkeys([(START,), (), *(gram[:-1] for gram in grams)])
    if not any(gram[0] == START for gram in grams):
        del histories[(START,)]
    inner = [gram for gram in grams if len(gram) == 1 and gram[0].startswith(TIE)]
    share = sum(math.exp(model.log_probs[gram]) for gram in inner)
    histories.update({(TIE,): None} if inner else {})
    state = {history: index for index, history in enumerate(histories)}
    final, order = len(state), model.order

    def enter(history: Ngram, longest: int) -> tuple[int, float]:
        """The state of the longest suffix that has one, and the back-off weights on the way there."""
        history, weight, inside = history[max(0, len(history) - longest) :], 0.0, history[-1].endswith(TIE)
        while history not in state:
            history, weight = history[1:], weight + model.backoffs.get(history, 0.0)
        if history:
            return state[history], weight
        return (state[(TIE,)], weight - math.log(share)) if inside else (state[()], weight - math.log1p(-share))

    arcs = []
    for gram in grams:
        if gram[-1] == END:
            arcs.append((state[gram[:-1]], final, FINAL, model.log_probs[gram]))
        else:
            destination, weight = enter(gram, order - 1)
            source = state[gram[:-1] or ((TIE,) if gram[0].startswith(TIE) else ())]
            arcs.append((source, destination, word_id[gram[-1]] + 1, model.log_probs[gram] + weight))
    for history, source in state.items():
        if history not in ((), (TIE,)):
            destination, weight = enter(history, len(history) - 1)
            arcs.append((source, destination, EPSILON, model.backoffs.get(history, 0.0) + weight))
    return grammar(arcs, final + 1)
