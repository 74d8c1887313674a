"""Grouping utterances by voice, where nobody has said who speaks. It needs no model and no transcript.

1. Frames are shared among a few broad classes of sound. An utterance's *embedding* is how far its frames lie from the
   classes' means.
2. Neighbouring seconds of one utterance have one speaker and differ in what is said. Their differences thus give the
   scatter within a speaker, by which the embeddings are whitened, as LDA would do with labels.
3. Ward's clustering makes many small groups. These are joined until all are far apart, and large enough to adapt to.

A group is a voice as recorded: similar speakers may share one, and a speaker with two microphones may get two.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from autolex.base.config import Amount, Natural
from autolex.compute.jobs import Jobs
from autolex.compute.spool import Array
from autolex.features.frontend import FRAME_SHIFT, FeatureConfig

_CLASSES = 4
_DIM = 20  # directions of the embeddings that are kept
_SECOND = round(1 / FRAME_SHIFT)
_SAMPLE = 2000  # utterances from which the classes, the scatter and the first groups are found
_CLASS_FRAMES = 30_000
_MOST_GROUPS = 400
_ROUNDS = 10  # of k-means
_BATCH = 100  # utterances in a job


@dataclass(frozen=True)
class VoiceConfig:
    group: Literal["auto", "always", "never"]
    distance: Amount
    min_seconds: Amount
    speakers: Natural
    speaker_gain: Amount
    known_distance: Amount


def name_voices(
    speakers: Sequence[str], speech: Sequence[Array], features: FeatureConfig, config: VoiceConfig, jobs: Jobs
) -> list[str]:
    """The speaker of each utterance of a set: the given one, or ``<given>-voice<number>``."""
    given = set(speakers)
    if len(given) == len(speakers) > 1 and config.group != "never":  # Kaldi's way to say that they are not known
        voices = find_voices(speech, features, config, jobs)
        return [f"voice{voice + 1}" for voice in voices] if voices.any() else list(speakers)
    if config.group == "never" or (config.group == "auto" and len(given) > 1):
        return list(speakers)
    places = defaultdict(list)
    names = list(speakers)
    for place, speaker in enumerate(speakers):
        places[speaker].append(place)
    for speaker, own in places.items():
        voices = find_voices([speech[place] for place in own], features, config, jobs)
        for place, voice in zip(own, voices, strict=True):
            names[place] = f"{speaker}-voice{voice + 1}" if voices.any() else speaker
    return names


def find_voices(speech: Sequence[Array], features: FeatureConfig, config: VoiceConfig, jobs: Jobs) -> np.ndarray:
    """(utterances,) numbers, in the order in which they first speak. ``speech`` is not yet normalised."""
    seconds = np.array([len(frames) for frames in speech]) * FRAME_SHIFT
    spoken = np.flatnonzero(seconds > 2 * FRAME_SHIFT)
    voices = np.zeros(len(speech), int)
    if len(spoken) < 2 or config.speakers == 1 or seconds.sum() < 2 * max(config.min_seconds, 1):
        return voices
    points = _embeddings([speech[place] for place in spoken.tolist()], features.spectral, jobs)
    groups = _joined(points, seconds[spoken], _small_groups(points, seconds[spoken], config), config)
    numbers = {group: number for number, group in enumerate(dict.fromkeys(groups.tolist()))}
    voices[spoken] = [numbers[group] for group in groups.tolist()]
    return voices


def _sample(count: int) -> np.ndarray:
    return np.sort(np.random.default_rng(0).permutation(count)[:_SAMPLE])


def _embeddings(speech: Sequence[Array], columns: int, jobs: Jobs) -> np.ndarray:
    """(utterances, dim), in which one second of a speaker has a variance of at most 1."""
    sample = [speech[place] for place in _sample(len(speech))]
    classes = SoundClasses.of(sample, columns)

    def means(first: int) -> list[np.ndarray]:
        return [classes.offsets(np.asarray(x)).mean(axis=0) for x in speech[first : first + _BATCH]]

    vectors = np.concatenate(list(jobs.map(means, range(0, len(speech), _BATCH))))
    return _whitened(vectors, np.array([len(x) for x in speech]), within_speaker_scatter(sample, classes))


@dataclass(frozen=True, eq=False)
class SoundClasses:
    """From k-means on frames, which are then shared softly."""

    scale: np.ndarray  # (columns,)
    centres: np.ndarray  # (classes, columns)
    means: np.ndarray  # the same, by the shares

    @classmethod
    def of(cls, speech: Sequence[Array], columns: int) -> "SoundClasses":
        stride = 1 + sum(map(len, speech)) // _CLASS_FRAMES
        frames = np.concatenate([np.asarray(x)[::stride, :columns].copy() for x in speech])
        scale = 1 / (frames.std(axis=0) + 1e-6)
        points = frames * scale
        by_loudness = np.argsort(np.argsort(points[:, 0])) * _CLASSES // len(points)
        centres, _ = _k_means(points, np.ones(len(points)), by_loudness)
        shares = _shares(points, centres)
        return cls(scale, centres, shares.T @ points / shares.sum(axis=0)[:, None])

    def offsets(self, features: np.ndarray) -> np.ndarray:
        """(frames, classes * columns): each frame's offset from each class, by its share in it."""
        points = features[:, : len(self.scale)] * self.scale
        return (_shares(points, self.centres)[:, :, None] * (points[:, None] - self.means)).reshape(len(points), -1)


def _shares(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    distances = _squared_distances(points, centres)
    shares = np.exp((distances.min(axis=1, keepdims=True) - distances) / 2)
    return shares / shares.sum(axis=1, keepdims=True)


def _changes(offsets: np.ndarray) -> np.ndarray:
    """From each part of an utterance to the next, scaled to the variance of one second's mean."""
    parts = np.array_split(offsets, max(2, len(offsets) // _SECOND))
    return np.diff([part.mean(axis=0) for part in parts], axis=0) * np.sqrt(len(parts[-1]) / (2 * _SECOND))


def within_speaker_scatter(speech: Sequence[Array], classes: SoundClasses) -> np.ndarray:
    """Of the mean offsets of one second."""
    changes = np.concatenate([_changes(classes.offsets(np.asarray(x))) for x in speech])
    size = changes.shape[1]
    within = changes.T @ changes / len(changes)
    shrinkage = size / (size + len(changes))  # few changes say little of the correlations
    return (1 - shrinkage) * within + shrinkage * np.diag(np.diag(within)) + 1e-9 * np.eye(size)


def _whitened(vectors: np.ndarray, frames: np.ndarray, within: np.ndarray) -> np.ndarray:
    """The directions in which utterances differ most, against the scatter ``within`` a speaker.

    One in which they differ little tells of their words and not their speakers, so it is shrunk as by a Wiener filter.
    """
    centred = vectors - np.average(vectors, axis=0, weights=frames)
    white = np.linalg.solve(np.linalg.cholesky(within), centred.T).T
    values, directions = np.linalg.eigh((white.T * frames) @ white / frames.sum())
    between = np.maximum(values[-_DIM:] - _SECOND / frames.mean(), 0)
    return white @ directions[:, -_DIM:] * (between / (between + 1))


def _small_groups(points: np.ndarray, seconds: np.ndarray, config: VoiceConfig) -> np.ndarray:
    from scipy.cluster.hierarchy import fcluster, linkage  # one short file is transcribed without waiting for it

    sample = _sample(len(points))
    count = int(min(2 * seconds.sum() / max(config.min_seconds, 1), _MOST_GROUPS))
    groups = fcluster(linkage(points[sample], "ward"), count, "maxclust") - 1
    return _squared_distances(points, _centres(points[sample], seconds[sample], groups)).argmin(axis=1)


def _joined(points: np.ndarray, seconds: np.ndarray, groups: np.ndarray, config: VoiceConfig) -> np.ndarray:
    """Join the nearest two groups while they are too near or too many, and then the smallest while it is too small."""
    _, groups = _k_means(points, seconds, groups)
    while groups.any():
        centres = _centres(points, seconds, groups)
        sizes = np.bincount(groups, seconds)
        distances = _squared_distances(centres, centres) + np.diag(np.full(len(sizes), np.inf))
        leaving = distances.min(axis=1).argmin()
        if len(sizes) <= config.speakers:
            break
        if distances.min() >= config.distance and not config.speakers:
            leaving = sizes.argmin()
            if sizes[leaving] >= config.min_seconds:
                break
        groups = _renumbered(np.where(groups == leaving, distances[leaving].argmin(), groups))
    return _k_means(points, seconds, groups)[1]


def _k_means(points: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centres and the groups that Lloyd's algorithm reaches from these groups. One that empties is dropped."""
    for _ in range(_ROUNDS):
        centres = _centres(points, weights, _renumbered(groups))
        groups = _squared_distances(points, centres).argmin(axis=1)
    groups = _renumbered(groups)
    return _centres(points, weights, groups), groups


def _renumbered(groups: np.ndarray) -> np.ndarray:
    return np.unique(groups, return_inverse=True)[1]


def _centres(points: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> np.ndarray:
    sums = np.stack([np.bincount(groups, weights * column) for column in points.T], axis=1)
    return sums / np.bincount(groups, weights)[:, None]


def _squared_distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return (points**2).sum(axis=1)[:, None] - 2 * points @ centres.T + (centres**2).sum(axis=1)
