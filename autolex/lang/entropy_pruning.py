"""Making an n-gram model small enough for a decoding graph.

Follows Stolcke, "Entropy-based Pruning of Backoff Language Models". Without the n-gram h w, the back-off weight of h
changes from a to a', and the relative entropy to the whole model is

    P(h) * (P(w | h) * log(P(w | h) / (a' * P(w | h without its first word))) + spare(h) * log(a / a'))

where spare(h) is the probability of all the words that back off after h.

Departure: a number of n-grams is kept, in place of all above a threshold, so that the graph's size is known.
"""

import numpy as np

from autolex.lang.ngram import END, START, NgramModel

_TINY = 1e-12


def prune(model: NgramModel, size: int) -> NgramModel:
    """Keep all 1-grams, and ``size`` longer n-grams or two for each word, whichever is more."""
    first_longer = model.levels[0].stop
    size = max(size, 2 * len(model.vocabulary))
    if len(model.keys) - first_longer <= size:
        return model
    worth = relative_entropies(model)
    for level in reversed(model.levels[1:]):  # a history has to stay as long as an n-gram needs it
        np.maximum.at(worth, model.parents[level], worth[level])
    keep = np.arange(len(model.keys)) < first_longer
    keep[first_longer + np.argsort(-worth[first_longer:], kind="stable")[:size]] = True
    new_nodes = np.cumsum(keep) - 1
    keys = new_nodes[model.parents[keep]] * len(model.vocabulary) + model.last_words[keep]
    keys[0] = -1
    return NgramModel(model.vocabulary, keys, model.log_probs[keep], model.backoffs[keep]).normalised()


def relative_entropies(model: NgramModel) -> np.ndarray:
    """(nodes,) the cost of taking away each n-gram alone. That of a 1-gram is 0."""
    costs = np.zeros(len(model.keys))
    marginals = _marginals(model)
    for level in model.levels[1:]:
        parents = model.parents[level]
        spare, lower_spare = (np.maximum(mass[parents], _TINY) for mass in model.spare_mass(level))
        log_probs = model.log_probs[level]
        lower_log_probs = model.lower_order_log_probs(level)
        backoff = np.log((spare + np.exp(log_probs)) / (lower_spare + np.exp(lower_log_probs)))
        of_word = np.exp(log_probs) * (log_probs - lower_log_probs - backoff)
        of_others = spare * (model.backoffs[parents] - backoff)
        costs[level] = marginals[parents] * (of_word + of_others)
    return costs


def _marginals(model: NgramModel) -> np.ndarray:
    """(nodes,) P(h), by the chain rule. Sentences start as often as they end."""
    probs = np.exp(model.log_probs)
    probs[model.word_id[START] + 1] = probs[model.word_id[END] + 1]
    for level in model.levels[1:]:
        probs[level] *= probs[model.parents[level]]
    return probs
