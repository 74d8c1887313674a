"""The words of a decoded path, with their frames and their confidences.

A confidence is a posterior probability (Wessel, Schlüter, Macherey and Ney, "Confidence Measures for Large
Vocabulary Continuous Speech Recognition"): the share of all paths that have the same word at about the same time.
"""

import numpy as np

from autolex.decoding.decoder import Decoder
from autolex.engines.base import Path
from autolex.engines.word_posteriors import PosteriorSearch, WordPosteriors
from autolex.features.dataset import Span
from autolex.graphs.fsa import NO_WORD
from autolex.ngram import TIE
from autolex.training.align import Alignment

_TEMPERATURE = 1.5  # scores are divided by this many times the LM weight
_WIDENINGS = (1.25, 6)  # of the decoder's beam; the second is tried where the first finds no path
_NEARBY = 40  # frames
_DOUBT = 0.01  # no word is certain: the search never meets the words that the model lacks


def timed_words(decoder: Decoder, path: Path) -> list[Span]:
    arcs = path.arcs[decoder.graph.labels[path.arcs] > 0]
    alignment = Alignment(decoder.graph.labels[arcs] - 1, decoder.graph.marks[arcs], path.score)
    return alignment.words(decoder.words_of(path))


class Confidences:
    def __init__(self, decoder: Decoder) -> None:
        self.decoder, weights = decoder, decoder.weights
        graph = decoder.graph.reweighted(weights.lm_weight, weights.word_penalty)
        self.search = PosteriorSearch(graph, 1 / (_TEMPERATURE * weights.lm_weight))

    def __call__(self, features: np.ndarray, path: Path) -> list[float]:
        """For each word of the path. One that is made of pieces is as sure as the least sure of them."""
        graph, scores = self.decoder.graph, self.decoder.score(features)
        ids, takes = graph.words[path.arcs], graph.labels[path.arcs] > 0
        ids, frames = ids[ids != NO_WORD], (np.cumsum(takes) - takes)[ids != NO_WORD]
        if not len(ids):
            return []
        beam, active = self.decoder.config.beam_for(self.decoder.weights), self.decoder.config.max_active
        tries = (self.search(scores, factor * beam, round(factor * active)) for factor in _WIDENINGS)
        found = next(filter(None, tries), None)
        shares = _shares(found, ids, frames) if found else np.zeros(len(ids))
        firsts = [index for index, id in enumerate(ids) if not self.decoder.words[id].startswith(TIE)]
        return np.clip(np.minimum.reduceat(shares, firsts), _DOUBT, 1 - _DOUBT).tolist()


def _shares(found: WordPosteriors, ids: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """Each posterior goes to the nearest place at which the path has the same word."""
    own = np.isin(found.words, ids)
    distances = np.where(found.words[own, None] == ids, np.abs(found.frames[own, None] - frames), _NEARBY + 1)
    near = distances.min(axis=1) <= _NEARBY
    return np.bincount(distances.argmin(axis=1)[near], found.weights[own][near], len(ids))
