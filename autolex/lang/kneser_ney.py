"""Interpolated modified Kneser-Ney smoothing.

Follows Chen and Goodman, "An Empirical Study of Smoothing Techniques for Language Modeling":

    P(w | h) = (c(h w) - D(c(h w)) + spare(h) * P(w | h without its first word)) / c(h)

where spare(h) is all that the discounts D take from the words after h. Below the highest order, c counts the
different words that an n-gram follows.
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from autolex.lang.ngram import END, NEVER, ROOT, START, NgramModel, Text, vocabulary_of


def kneser_ney(sentences: Text, order: int, words: Iterable[str] = ()) -> NgramModel:
    """Those of ``words`` that the sentences lack count as seen once."""
    vocabulary = vocabulary_of(chain(words, *sentences))
    word_id = {word: index for index, word in enumerate(vocabulary)}
    tokens = np.fromiter((word_id[word] for sentence in sentences for word in (START, *sentence, END)), np.int32)
    keys, counts, suffixes = _count(tokens, word_id[START], len(vocabulary), order)
    model = NgramModel(vocabulary, keys, np.zeros(len(keys)), np.zeros(len(keys)))

    predecessors = np.bincount(suffixes, minlength=len(keys))
    counts = np.maximum(np.where(predecessors > 0, predecessors, counts), 1)
    start = word_id[START] + 1
    counts[start] = 0
    probs = np.full(len(keys), 1 / (len(vocabulary) - 1))  # the root keeps this, for the 1-grams to back off to
    for level in model.levels:
        level_counts = counts[level]
        parents = model.parents[level]
        discounts = _discounts(level_counts)[np.minimum(level_counts, 3)]
        total = np.bincount(parents, level_counts)
        spare = np.bincount(parents, discounts)
        probs[level] = (level_counts - discounts + spare[parents] * probs[suffixes[level]]) / total[parents]
        histories = np.flatnonzero(total)
        model.backoffs[histories] = np.log(spare[histories] / total[histories])
    np.log(probs, out=model.log_probs)
    model.log_probs[ROOT] = 0.0
    model.log_probs[start] = NEVER
    model.backoffs[ROOT] = 0.0
    return model


def _count(tokens: np.ndarray, start: int, size: int, order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(nodes,) each: the trie's keys, how often each n-gram occurs, and the node of all its words but the first."""
    keys = [np.array([-1]), np.arange(size)]
    counts = [np.zeros(1, np.int64), np.bincount(tokens, minlength=size)]
    suffixes = [np.full(1 + size, ROOT, np.int32)]
    nodes = tokens + 1  # of the n-gram that ends at each token, or the root where the sentence is too short
    for _ in range(1, order):
        ends = 1 + np.flatnonzero((nodes[:-1] != ROOT) & (tokens[1:] != start))
        level, places = np.unique(nodes[ends - 1].astype(np.int64) * size + tokens[ends], return_inverse=True)
        suffixes.append(np.empty(len(level), np.int32))
        suffixes[-1][places] = nodes[ends]
        nodes = np.full_like(nodes, ROOT)
        nodes[ends] = places + sum(map(len, keys))
        keys.append(level)
        counts.append(np.bincount(places, minlength=len(level)))
    return np.concatenate(keys), np.concatenate(counts), np.concatenate(suffixes)


def _discounts(counts: np.ndarray) -> np.ndarray:
    """For counts of none, one, two and more. Fixed ones serve a text too small to estimate them."""
    n = np.bincount(np.minimum(counts, 5), minlength=5)
    if n[1:5].all():
        k = np.arange(1, 4)
        y = n[1] / (n[1] + 2 * n[2])
        estimate = k - (k + 1) * y * n[k + 1] / n[k]
        if ((estimate > 0) & (estimate < k)).all():
            return np.append(0.0, estimate)
    return np.array([0.0, 0.5, 1.0, 1.5])
