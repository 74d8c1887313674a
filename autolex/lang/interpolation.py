"""Two n-gram models merged into one, at the weight under which a held-out text is most probable.

Each n-gram of either model gets P(w | h) = share * P1(w | h) + (1 - share) * P2(w | h), and the back-off weights are
set anew, as SRILM's static interpolation does. A model gives a word that it lacks no probability.
"""

from itertools import chain

import numpy as np

from autolex.lang.ngram import END, NEVER, ROOT, START, UNKNOWN, NgramModel, Text, vocabulary_of

_ITERATIONS = 50


def interpolate(first: NgramModel, second: NgramModel, share: float) -> NgramModel:
    """``share`` is the first one's."""
    merged = _union(first, second)
    probs = share * _probs_by(first, merged) + (1 - share) * _probs_by(second, merged)
    merged.log_probs[1:] = np.log(np.maximum(probs[1:], np.exp(NEVER)))
    return merged.normalised()


def best_share(first: NgramModel, second: NgramModel, sentences: Text) -> float:
    """The first one's, by EM. One more word counts for each model, so that neither is shut out."""
    probs = np.exp([text_log_probs(model, sentences) for model in (first, second)])
    own, other = probs[:, probs.any(axis=0)]
    share = 0.5
    for _ in range(_ITERATIONS):
        posteriors = share * own / (share * own + (1 - share) * other)
        share = float(posteriors.sum() + 1) / (len(posteriors) + 2)
    return share


def text_log_probs(model: NgramModel, sentences: Text) -> np.ndarray:
    """Of each word, and of each sentence's end."""
    if not sentences:
        return np.zeros(0)
    padding = [UNKNOWN] * (model.order - 1)
    padded = (np.array([*padding, *model.ids([START, *sentence, END])]) for sentence in sentences)
    grams = [np.lib.stride_tricks.sliding_window_view(ids, model.order)[1:] for ids in padded]
    return model.last_log_probs(np.concatenate(grams))


def _union(*models: NgramModel) -> NgramModel:
    """All their n-grams, with probabilities that mean nothing yet."""
    vocabulary = vocabulary_of(chain.from_iterable(model.vocabulary for model in models))
    word_id = {word: index for index, word in enumerate(vocabulary)}
    tables = []
    for model in models:
        new_ids = np.array([word_id[word] for word in model.vocabulary], np.int32)
        tables += [table._replace(grams=new_ids[table.grams]) for table in model.tables()]
    return NgramModel.from_tables(vocabulary, tables)


def _probs_by(model: NgramModel, merged: NgramModel) -> np.ndarray:
    """What ``model`` gives each n-gram of ``merged``."""
    own_ids = model.ids(merged.vocabulary)
    log_probs = np.zeros(len(merged.keys))
    nodes = np.full(len(merged.keys), ROOT, np.int32)
    for level in merged.levels:
        log_probs[level], nodes[level] = model.advance(nodes[merged.parents[level]], own_ids[merged.last_words[level]])
    return np.exp(log_probs)
