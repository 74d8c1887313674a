"""Rough word times in long recordings, from their transcripts alone: no model, no marked times, no punctuation.

A flat start finds the letters only if its first guess, an even pace, is within some twenty letters of the truth. Over
ten minutes it is hundreds out. But at either end of a recording it is right, and a minute of speech is enough for a
model with one mean for each letter. So:

1. Many flat starts are made, each at one end of one recording and at its own pace. Each begins with a few seconds and
   a few features, and reads on a little at every pass.
2. Those that have found the letters explain the other stretches far better than the rest. The best one is kept.
3. It is trained on ever longer stretches, which grow from the ends to the middle.

A stretch at the end of a recording is read backwards, so every stretch has a known start and an open end.
"""

import logging
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from autolex.compute.jobs import Jobs
from autolex.features.dataset import Span, Utterance
from autolex.graphs.engines.banded import Chain, ChainPosteriors, chain_posteriors
from autolex.lang.text import spell

log = logging.getLogger(__name__)
_STEPS = 3  # that a letter lasts on average; frames are averaged to make it so
_START_FEATURES = 5
_NORMALISED = 600  # frames over which the features get zero mean and unit variance, which follows speakers
_PAUSE_CHANCE = 0.2
_PAUSE_LOOP = 0.95
# Likelihood ratios, by what VAD has found. Speech as a pause is speech that the transcript lacks.
_PAUSE_AS_PAUSE = 3.0
_SPEECH_AS_PAUSE = 0.5
_PAUSE_AS_LETTER = 0.1
_MOST_EVIDENCE = 6.0  # of one step, in nats
_PRIOR_STEPS = 20.0  # weight of the mean of all speech in a letter's own
_BAND = 512  # states
_START_BAND = 192

# Stretches are measured in letters.
_START_LETTERS = (150, 200, 300, 400, 550, 750, 1000, 1400)
_TRIAL_LETTERS = 1500
_GROWN_LETTERS = (1500, 3000, 7000)
_MOST_LETTERS = 25_000  # of all stretches together
_PACES = (0.65, 0.73, 0.8, 0.87, 0.94, 1.0, 1.07, 1.15, 1.25, 1.37, 1.5)  # as a share of the recording's mean
_STARTING_ENDS = 6
_START_PASSES = 2
_TRIAL_PASSES = 4
_GROWTH_PASSES = 3
_FINALISTS = 3  # paces of each stretch that get a trial


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Steps from one end of a recording, with all the words in the same direction."""

    recording: int
    backwards: bool
    features: np.ndarray  # (steps, dim)
    speech: np.ndarray  # (steps,)
    letters: np.ndarray  # (states,) each one's column: 0 for the pause before, between and after the words
    steps_a_letter: float

    def first(self, letters: int) -> "_Stretch":
        end = int(np.searchsorted(np.cumsum(self.speech), letters * self.steps_a_letter)) + 1
        letters_in_reach = self.letters[: 2 * end + 2]
        return replace(self, features=self.features[:end], speech=self.speech[:end], letters=letters_in_reach)

    def narrowed(self, dim: int) -> "_Stretch":
        return replace(self, features=self.features[:, :dim])

    def chain(self, pace: float) -> Chain:
        pause = self.letters == 0
        leave = np.where(pause, 1 - _PAUSE_LOOP, min(pace / self.steps_a_letter, 0.9))
        step = np.append(0, leave[:-1]) * np.where(pause, _PAUSE_CHANCE, 1)
        skip = np.append([0, 0], leave[:-2] * pause[1:-1] * (1 - _PAUSE_CHANCE))
        return Chain(self.letters, np.array([1 - leave, step, skip]))


class _Letters(NamedTuple):
    """Gaussians with one covariance."""

    means: np.ndarray  # (columns, dim). The first is that of all speech
    covariance: np.ndarray

    def likelihoods(self, stretch: _Stretch) -> np.ndarray:
        """(steps, columns), as ratios to that of any speech."""
        directions = np.linalg.solve(self.covariance, self.means.T)
        scores = stretch.features[:, : len(directions)] @ directions - (self.means.T * directions).sum(axis=0) / 2
        ratios = np.exp(np.clip(scores - scores[:, :1], -_MOST_EVIDENCE, _MOST_EVIDENCE))
        ratios[~stretch.speech] = _PAUSE_AS_LETTER
        ratios[:, 0] = np.where(stretch.speech, _SPEECH_AS_PAUSE, _PAUSE_AS_PAUSE)
        return ratios

    def posteriors(self, stretch: _Stretch, pace: float = 1.0, band: int = _BAND) -> ChainPosteriors:
        return chain_posteriors(stretch.chain(pace), self.likelihoods(stretch), band)


def rough_word_times(recordings: Sequence[Utterance], cepstra: int, jobs: Jobs) -> list[list[list[Span]]]:
    """For each recording, the words that were reached from its start, and those from its end.

    Each recording has some words and some speech. Its first ``cepstra`` features are used.
    """
    spellings = [[_bare_letters(word) for word in recording.words] for recording in recordings]
    alphabet = sorted({letter for words in spellings for word in words for letter in word})
    letters = sum(len(word) for words in spellings for word in words)
    stride = max(1, round(sum(int(recording.speech.sum()) for recording in recordings) / letters / _STEPS))
    columns = {letter: column for column, letter in enumerate(alphabet, start=1)}
    ends: list[_Stretch] = []
    for number, (recording, words) in enumerate(zip(recordings, spellings, strict=True)):
        if _letters_in(ends) < _MOST_LETTERS:
            ends += _halves(number, recording, [[columns[c] for c in word] for word in words], cepstra, stride)

    model = _best_start(ends[:_STARTING_ENDS], len(alphabet) + 1, jobs)
    for size in _GROWN_LETTERS:
        model, _ = _trained(model, [end.first(size) for end in ends], _GROWTH_PASSES, jobs)

    times: list[list[list[Span]]] = [[] for _ in recordings]
    for end, found in zip(ends, jobs.map(lambda end: model.posteriors(end).states, ends), strict=True):
        times[end.recording].append(_timed_words(recordings[end.recording], end, found, stride))
    return times


def _bare_letters(word: str) -> list[str]:
    """Without their marks, which leaves fewer means to find."""
    return [unicodedata.normalize("NFD", letter)[0] for letter in spell(word)]


def _letters_in(stretches: Sequence[_Stretch]) -> float:
    return sum(stretch.speech.sum() / stretch.steps_a_letter for stretch in stretches)


def _halves(number: int, recording: Utterance, words: list[list[int]], cepstra: int, stride: int) -> list[_Stretch]:
    steps = recording.num_frames // stride
    speech = recording.speech[: steps * stride : stride]
    features = recording.features[: steps * stride, :cepstra].reshape(steps, stride, -1).mean(axis=1, dtype=float)
    features = _locally_normalised(features, speech, _NORMALISED // stride)
    letters = np.concatenate([[0], *([*word, 0] for word in words)])
    steps_a_letter = max(speech.sum(), 1) / sum(map(len, words))
    half = steps // 2
    forwards = _Stretch(number, False, features[:half], speech[:half], letters, steps_a_letter)
    backwards = _Stretch(number, True, features[::-1][:half], speech[::-1][:half], letters[::-1].copy(), steps_a_letter)
    return [stretch.first(_GROWN_LETTERS[-1]) for stretch in (forwards, backwards)]


def _locally_normalised(features: np.ndarray, speech: np.ndarray, size: int) -> np.ndarray:
    def nearby(values: np.ndarray) -> np.ndarray:
        weights = speech[:, None] + 1e-3
        return uniform_filter1d(values * weights, size, axis=0) / uniform_filter1d(weights, size, axis=0)

    centred = features - nearby(features)
    return centred / np.sqrt(np.maximum(nearby(centred**2), 0) + 1e-6)


def _best_start(ends: Sequence[_Stretch], columns: int, jobs: Jobs) -> _Letters:
    trial = [end.first(_TRIAL_LETTERS) for end in ends]
    flat = _Letters(np.zeros((columns, 1)), np.eye(1))

    def started(seeds: Sequence[_Stretch], pace: float) -> tuple[_Letters, float]:
        model = flat
        gain = 0.0
        for size in _START_LETTERS:
            stretches = [seed.first(size).narrowed(_START_FEATURES) for seed in seeds]
            model, gain = _trained(model, stretches, _START_PASSES, Jobs(), pace, _START_BAND)
        return model, gain

    def tried(seeds: Sequence[_Stretch]) -> tuple[_Letters, float]:
        finalists = sorted((started(seeds, pace) for pace in _PACES), key=lambda start: -start[1])[:_FINALISTS]
        trials = [_trained(model, trial, _TRIAL_PASSES, Jobs(), band=_START_BAND) for model, _ in finalists]
        return max(trials, key=lambda found: found[1])

    results = list(jobs.map(tried, [ends, *([end] for end in ends)]))
    log.debug("the flat starts gain, in nats a step: %s", " ".join(f"{gain:.2f}" for _, gain in results))
    return max(results, key=lambda found: found[1])[0]


def _trained(
    model: _Letters, stretches: Sequence[_Stretch], passes: int, jobs: Jobs, pace: float = 1.0, band: int = _BAND
) -> tuple[_Letters, float]:
    """Baum-Welch, into all the features that the stretches have. Also returns the last pass's gain a step."""

    def statistics(stretch: _Stretch) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        found = model.posteriors(stretch, pace, band)
        shares = found.columns[stretch.speech, 1:]
        x = stretch.features[stretch.speech]
        return shares.sum(axis=0), shares.T @ x, (x.T * shares.sum(axis=1)) @ x, found.score

    for _ in range(passes):
        counts, sums, scatter, score = jobs.total(statistics, stretches)
        overall = sums.sum(axis=0) / max(counts.sum(), 1e-6)
        means = (sums + _PRIOR_STEPS * overall) / (counts[:, None] + _PRIOR_STEPS)
        within = scatter - sums.T @ means - means.T @ sums + (means.T * counts) @ means
        covariance = (within + _PRIOR_STEPS * np.eye(len(within))) / (counts.sum() + _PRIOR_STEPS)
        model = _Letters(np.vstack([overall, means]), covariance)
    return model, score / sum(len(stretch.speech) for stretch in stretches)


def _timed_words(recording: Utterance, stretch: _Stretch, states: np.ndarray, stride: int) -> list[Span]:
    """The words that the stretch passes through."""
    states = np.maximum.accumulate(states)
    pauses = np.flatnonzero(stretch.letters == 0)
    count = max(0, int(np.searchsorted(pauses, states[-1], "right")) - 1)
    starts, ends = (stride * np.searchsorted(states, edges) for edges in (pauses[:count] + 1, pauses[1 : count + 1]))
    first = len(recording.words) - count if stretch.backwards else 0
    if stretch.backwards:
        frames = recording.num_frames // stride * stride
        starts, ends = frames - np.array([ends, starts])[:, ::-1]
    words = recording.words[first : first + count]
    return [Span(*span) for span in zip(words, starts.tolist(), ends.tolist(), strict=True)]
