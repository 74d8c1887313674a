"""Each beat's onset, rhyme and tone, found in turn.

An onset's sound depends on the rhyme after it, and on the beat before. Clustered as they are, onsets would be sorted by
their vowels. So a recording's vector is regressed on the classes of its beat, those of its neighbours, and its
speaker, and all those effects but the one in question are taken away before it is clustered (``classes``).

Consonants raise and lower the pitch in any language. So an onset is never explained by a tone.
Where pitch tells no signs apart, it has one class, and there are no tones.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse

from autolex.base.config import Amount, Count
from autolex.units.signs.beats import PAUSE, Recordings
from autolex.units.signs.classes import Means, find_classes

ONSET, RHYME, TONE = range(3)
_CAUSES = {ONSET: [ONSET, RHYME], RHYME: [RHYME, ONSET, TONE], TONE: [TONE, ONSET, RHYME]}  # of the beat's own classes
_COMPONENTS = (40, 140)  # of a vector that are kept, at least and at most
_BEATS_A_COMPONENT = 8
_FULL_WEIGHT = 30  # recordings of a beat, beyond which it has little more weight in the regression
_FIRST_SHARES = (0.0, 0.2, 0.4, 0.7, 1.0)  # of the most classes, in each pass
_LATER_SHARES = (1.0, 1.0)
_FEW_CLASSES = 9
_RIDGE = 3.0  # recordings


@dataclass(frozen=True)
class FactorConfig:
    dim: Count
    max_classes: Count
    evidence: Amount


@dataclass(frozen=True)
class FactorsConfig:
    onset: FactorConfig
    rhyme: FactorConfig
    tone: FactorConfig


@dataclass(frozen=True, eq=False)
class Factors:
    scores: tuple[np.ndarray, ...]  # (beats, classes) log-likelihoods of the onsets, the rhymes and the tones

    @classmethod
    def unknown(cls, num_beats: int) -> "Factors":
        return cls((np.zeros((num_beats, 1)),) * 3)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(scores.shape[1] for scores in self.scores)

    @property
    def classes(self) -> np.ndarray:
        """(3, beats) the likeliest."""
        return np.array([scores.argmax(axis=1) for scores in self.scores])

    def with_scores(self, factor: int, scores: np.ndarray) -> "Factors":
        return Factors((*self.scores[:factor], scores, *self.scores[factor + 1 :]))


def find_factors(recordings: Recordings, start: Factors, config: FactorsConfig) -> Factors:
    """Where no classes are known, the first passes allow few, or the rhymes would be sorted by their onsets too."""
    num_beats = len(start.scores[ONSET])
    views = {TONE: recordings.pitches, RHYME: recordings.rhymes, ONSET: recordings.onsets}
    views = {factor: _reduced(view, num_beats) for factor, view in views.items() if view.shape[1]}
    settings = {ONSET: config.onset, RHYME: config.rhyme, TONE: config.tone}
    factors = start
    for share in _FIRST_SHARES if max(start.sizes) == 1 else _LATER_SHARES:
        for factor, view in views.items():
            vectors = without_other_effects(view, recordings, factors.classes, factor)
            own = settings[factor]
            means = Means.of(vectors, recordings.beats, num_beats, own.dim)
            most = min(own.max_classes, max(_FEW_CLASSES, round(share * own.max_classes)))
            factors = factors.with_scores(factor, find_classes(means, most, own.evidence))
    return factors


def _reduced(vectors: np.ndarray, num_beats: int) -> np.ndarray:
    """Principal components. With too many for the number of beats, LDA would part them by chance."""
    centred = vectors - vectors.mean(axis=0)
    dim = np.clip(num_beats // _BEATS_A_COMPONENT, *_COMPONENTS)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :dim]


def without_other_effects(vectors: np.ndarray, recordings: Recordings, classes: np.ndarray, factor: int) -> np.ndarray:
    """(recordings, dim) about a mean of zero: the effect of the beat's class in ``factor``, and the residual."""

    def beside(neighbours: np.ndarray, own: np.ndarray) -> np.ndarray:
        return np.where(neighbours == PAUSE, 0, 1 + own[neighbours])

    causes = [
        *classes[_CAUSES[factor]][:, recordings.beats],
        beside(recordings.before, classes[RHYME]),
        beside(recordings.before, classes[TONE]),
        beside(recordings.after, classes[ONSET]),
        beside(recordings.after, classes[TONE]),
        recordings.speakers,
    ]
    design = scipy.sparse.hstack([_one_hot(cause) for cause in causes], format="csr")
    weights = 1 / (1 + np.bincount(recordings.beats)[recordings.beats] / _FULL_WEIGHT)
    weighted = design.multiply(weights[:, None]).T.tocsr()
    effects = np.linalg.solve((weighted @ design).toarray() + _RIDGE * np.eye(design.shape[1]), weighted @ vectors)
    effects[: causes[0].max() + 1] = 0
    left = vectors - design @ effects
    return (left - left.mean(axis=0)).astype(np.float32)


def _one_hot(labels: np.ndarray) -> scipy.sparse.csr_array:
    return scipy.sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
