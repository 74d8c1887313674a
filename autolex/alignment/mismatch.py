"""Finding the utterances whose transcript does not match their audio.

At each frame, the aligned state scores somewhere below the best of all states. An utterance's *misfit* is that
shortfall as a share of the median state's: 0 if the transcript explains every frame best.

A hard speaker, or a poor microphone, raises the misfit of any text. So it is set against that of *decoys*: random words
as long as the transcript's, aligned to the same audio. The ratio of the two is the *doubt*. A wrong transcript is one
more decoy, so its doubt is near 1 in any corpus. A transcript is listed if its doubt is most of the way from the set's
median to 1.
"""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autolex.acoustic.base import shortfalls, span_scores
from autolex.alignment.aligner import Aligner
from autolex.features.dataset import Dataset, Shard, Utterance
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import TIE
from autolex.lang.text import spell
from autolex.model.system import System

LONGEST_NAME = 130  # frames of a word that is not said as it is spelled, such as a letter or a numeral
_WAY = 0.72  # from the median to 1, on a logarithmic scale
_CEILING = 0.85  # of the limit, so that a set in which most transcripts are wrong is listed too
_LEAST_USUAL = 0.22  # a median below this says only that the model was trained on most of the set
_SLACK = 7.0  # frames' worth of doubt that is forgiven, as short utterances vary more
_DECOYS = 6
_DECOY_FRAMES = 1500  # of all together, beyond which their mean is steady enough
_STRETCH = 600  # frames
_CLEAR = 0.45  # a doubt below this needs no more than one decoy
_CHOICE = 8  # a decoy's word is drawn from at least so many that are nearest in length
_USUAL_CHANCE = 0.4  # a decoy's misfit, where there can be none
_BLOCK = 2000  # frames scored at a time
_STRIDE = 3  # neighbouring frames say much the same, so a model without context scores one in so many


class Fit(NamedTuple):
    misfit: float
    chance: float  # the decoys' mean misfit
    frames: int  # that count: all but those that are silence both as aligned and as heard
    letters: int

    @property
    def says_little(self) -> bool:
        """A lone letter is said by its name, which its spelling does not give."""
        return not self.frames or (self.letters == 1 and self.frames <= LONGEST_NAME)

    @property
    def doubt(self) -> float:
        return self.misfit / max(self.chance, 1e-6)


@dataclass(frozen=True, eq=False)
class FrameScores:
    """How all the states score every ``stride``-th frame of an utterance."""

    system: System
    features: np.ndarray  # of those frames
    stride: int
    best: np.ndarray
    spread: np.ndarray  # from the median to the best
    silent: np.ndarray  # True where silence is best

    @classmethod
    def of(cls, system: System, utterance: Utterance, every_frame: bool = False) -> "FrameScores":
        stride = 1 if every_frame or system.acoustic.context else _STRIDE
        features = utterance.features[::stride]
        blocks = []
        for start in range(0, len(features), _BLOCK):
            scores = span_scores(system.acoustic, features, start, min(start + _BLOCK, len(features)))
            winners = scores.argmax(axis=1)
            blocks.append((scores.max(axis=1), shortfalls(scores, winners)[1], system.hmm.pdf_unit[winners] == 0))
        return cls(system, features, stride, *map(np.concatenate, zip(*blocks, strict=True)))

    def shortfall(self, alignment: Alignment) -> np.ndarray:
        used, columns = np.unique(alignment.pdfs[:: self.stride], return_inverse=True)
        return self.best - self.system.acoustic.scores(self.features, used)[np.arange(len(columns)), columns]

    def misfit(self, alignment: Alignment) -> tuple[float, int]:
        """Also returns the frames that count."""
        counted = ~(self.silent & (self.system.hmm.pdf_unit[alignment.pdfs[:: self.stride]] == 0))
        shortfall = float(self.shortfall(alignment)[counted].sum())
        spread = float(self.spread[counted].sum())
        return shortfall / spread if spread else 0.0, self.stride * int(counted.sum())


class Decoys:
    def __init__(self, aligner: Aligner) -> None:
        self.aligner = aligner
        self.words = sorted((word for word in aligner.system.lexicon.entries if TIE not in word), key=_length)
        self.lengths = np.array([_length(word) for word in self.words])

    def fit(self, utterance: Utterance, alignment: Alignment, scores: FrameScores) -> Fit:
        misfit, frames = scores.misfit(alignment)
        rng = np.random.default_rng(zlib.crc32(" ".join(utterance.words).encode()))
        chances = []
        count = min(_DECOYS, math.ceil(_DECOY_FRAMES / utterance.num_frames))
        for _ in range(count if utterance.words and len(self.words) > 1 else 0):
            if decoy := self._aligned_decoy(utterance, alignment, rng):
                chances.append(scores.misfit(decoy)[0])
            if chances and misfit < _CLEAR * np.mean(chances):
                break
        return Fit(misfit, float(np.mean(chances or _USUAL_CHANCE)), frames, sum(map(_length, utterance.words)))

    def _aligned_decoy(self, utterance: Utterance, alignment: Alignment, rng: np.random.Generator) -> Alignment | None:
        """No beam helps the search for wrong words, so its time would grow with the square of a long utterance.

        Such a one is aligned in stretches, each with as many words as it has in ``alignment``.
        """
        words = [self._other(word, rng) for word in utterance.words]
        features = utterance.features
        starts = alignment.word_bounds()[0]
        count = math.ceil(len(features) / _STRETCH)
        firsts = np.unique(np.searchsorted(starts, np.arange(count) * len(features) / count).clip(max=len(words) - 1))
        pieces = zip(np.split(np.array(words, object), firsts[1:]), np.split(features, starts[firsts[1:]]), strict=True)
        stretches = [Utterance(str(n), utterance.speaker, tuple(own), x) for n, (own, x) in enumerate(pieces)]
        found = list(self.aligner.align_shard(Shard(stretches)).values())
        if len(found) < len(stretches):
            return None
        return Alignment(np.concatenate([own.pdfs for own in found]), np.concatenate([own.marks for own in found]), 0.0)

    def _other(self, word: str, rng: np.random.Generator) -> str:
        """One that is no longer, if there are enough, so that it fits into the audio."""
        first, end = np.searchsorted(self.lengths, [_length(word), _length(word) + 1])
        first = max(0, min(first, end - _CHOICE))
        end = min(max(end, _CHOICE), len(self.words))
        while (other := self.words[rng.integers(first, end)]) == word:
            pass
        return other


def _length(word: str) -> int:
    return len(spell(word))


def mismatched(system: System, data: Dataset, runtime: Runtime) -> dict[str, str]:
    """utterance id → reason, for those that cannot be aligned or that fit their transcripts badly."""
    aligner = Aligner(system, runtime)
    fits = measure_fits(aligner, data)
    spared = short_turns(data)
    poor = {id: reason for id, reason in poor_fits(fits).items() if id not in spared}
    return {u.id: poor.get(u.id) or aligner.why_skipped(u) for u in data if u.id in poor or u.id not in fits}


def short_turns(data: Dataset) -> set[str]:
    """The utterances of one word, where most have more. They are a listener's, who mumbles them or talks over another.

    Their fit says little, and in a second they can do little harm.
    """
    alone = [utterance for utterance in data if len(utterance.words) == 1]
    return {u.id for u in alone if u.speech.sum() <= LONGEST_NAME} if 2 * len(alone) < len(data) else set()


def measure_fits(aligner: Aligner, data: Dataset) -> dict[str, Fit]:
    """Of the utterances that can be aligned."""
    decoys = Decoys(aligner)
    return aligner.each(data, lambda u, alignment: decoys.fit(u, alignment, FrameScores.of(aligner.system, u)))


def poor_fits(fits: Mapping[str, Fit]) -> dict[str, str]:
    """utterance id → reason, for those that fit little better than their decoys."""
    usual = float(np.median([fit.doubt for fit in fits.values()] or 0.0))
    limit = min(max(usual, _LEAST_USUAL) ** (1 - _WAY), _CEILING)
    reason = "the transcript probably does not match the audio: its misfit is {:.0%} of that of random words"
    telling = {id: fit for id, fit in fits.items() if not fit.says_little}
    return {id: reason.format(fit.doubt) for id, fit in telling.items() if fit.doubt > limit + _SLACK / fit.frames}
