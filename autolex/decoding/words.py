"""The words of a decoded path, with their frames and their confidences.

A confidence starts from the word's posterior (Wessel, Schlüter, Macherey and Ney, "Confidence Measures for Large
Vocabulary Continuous Speech Recognition"): the share of all paths that have the same word at about the same time.

Departure: posteriors are far too sure, and blind to speech that no word of the model fits. So the confidence is a
logistic function of the posterior's log odds and of the word's misfit. Its three weights were fitted to the dev sets
of an English and a Mboshi corpus together.
"""

import numpy as np

from autolex.acoustic.base import shortfalls
from autolex.decoding.decoder import Decoder
from autolex.features.dataset import Span
from autolex.formats.transcript import Alternative
from autolex.graphs.engines.base import Path
from autolex.graphs.engines.word_posteriors import PosteriorSearch, WordPosteriors
from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import Lattice, part_weights
from autolex.graphs.paths import Alignment
from autolex.lang.ngram import TIE

_WIDENINGS = (1.25, 6)  # of the decoder's beam; the second is tried where the first finds no path
_NEARBY = 40  # frames
_FLOOR = 1e-4  # of a posterior, and of its complement
_BIAS, _ODDS_WEIGHT, _MISFIT_WEIGHT = 0.33, 0.35, -11.5


def timed_words(decoder: Decoder, path: Path, frames: int) -> list[Span]:
    """In the features' frames, of which there are so many."""
    words = Alignment.of(decoder.graph, path).words(decoder.words_of(path))
    return [Span(word, decoder.stride * start, min(decoder.stride * end, frames)) for word, start, end in words]


def nbest_list(decoder: Decoder, lattice: Lattice, count: int) -> tuple[Alternative, ...]:
    """The best different texts. Several sequences of word pieces may spell one."""
    scores: dict[str, float] = {}
    for ids, score in lattice.sentences(part_weights(**vars(decoder.weights))):
        scores.setdefault(" ".join(decoder.spelled(ids)), score / decoder.weights.lm_weight)
        if len(scores) == count:
            break
    best = max(scores.values())
    return tuple(Alternative(text, round(score - best, 3)) for text, score in scores.items())


class Confidences:
    def __init__(self, decoder: Decoder) -> None:
        self.decoder, weights = decoder, decoder.weights
        graph = decoder.graph.reweighted(weights.lm_weight, weights.word_penalty)
        self.search = PosteriorSearch(graph, 1 / weights.lm_weight)

    def __call__(self, features: np.ndarray, path: Path) -> list[float]:
        """For each word of the path. One that is made of pieces is as sure as the least sure of them."""
        graph, scores = self.decoder.graph, np.asarray(self.decoder.score(features))
        ids, takes = graph.words[path.arcs], graph.labels[path.arcs] > 0
        ids, frames = ids[ids != NO_WORD], (np.cumsum(takes) - takes)[ids != NO_WORD]
        if not len(ids):
            return []
        beam, active = self.decoder.config.beam_for(self.decoder.weights), self.decoder.config.max_active
        tries = (self.search(scores, factor * beam, round(factor * active)) for factor in _WIDENINGS)
        found = next(filter(None, tries), None)
        shares = _shares(found, ids, frames, _NEARBY // self.decoder.stride) if found else np.zeros(len(ids))
        firsts = [index for index, id in enumerate(ids) if not self.decoder.words[id].startswith(TIE)]
        posteriors = np.clip(np.minimum.reduceat(shares, firsts), _FLOOR, 1 - _FLOOR)
        own, median = shortfalls(scores, graph.labels[path.arcs[takes]] - 1)
        words = Alignment.of(graph, path).words(self.decoder.words_of(path))
        misfits = np.array([own[a:b].sum() / (median[a:b].sum() or 1) for _, a, b in words])
        odds = _BIAS + _ODDS_WEIGHT * np.log(posteriors / (1 - posteriors)) + _MISFIT_WEIGHT * misfits
        return ((1 + np.tanh(odds / 2)) / 2).tolist()


def _shares(found: WordPosteriors, ids: np.ndarray, frames: np.ndarray, nearby: int) -> np.ndarray:
    """Each posterior goes to the nearest place at which the path has the same word."""
    own = np.isin(found.words, ids)
    distances = np.where(found.words[own, None] == ids, np.abs(found.frames[own, None] - frames), nearby + 1)
    near = distances.min(axis=1) <= nearby
    return np.bincount(distances.argmin(axis=1)[near], found.weights[own][near], len(ids))
