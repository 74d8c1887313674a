"""Features straight from audio files of any length, with no manifests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from autolex.corpus.audio import read_samples
from autolex.features.frontend import FRAME_SHIFT, FrontEnd, detect_speech
from autolex.features.pauses import find_pieces
from autolex.features.vad import band_powers, find_speech, heard_frames

LONGEST_WHOLE = 20  # seconds. A recording up to this length is one piece
_BLOCK = 30_000  # frames of samples that are held at a time


@dataclass(frozen=True)
class Excerpt:
    """A recording or a part of one, in seconds."""

    audio: Path
    start: float
    duration: float
    channels: Sequence[int] | None = None

    def time(self, frame: int) -> float:
        """Where the excerpt's frame begins in the recording."""
        return round(self.start + min(frame * FRAME_SHIFT, self.duration), 6)


class Piece(NamedTuple):
    """Frames of an excerpt, without the middles of its long pauses."""

    frames: np.ndarray  # (frames,) the place of each in the excerpt
    features: np.ndarray  # (frames, dim), not yet normalised
    speech: np.ndarray  # (frames,) True where VAD has found speech

    @property
    def speech_features(self) -> np.ndarray:
        return self.features[self.speech]

    def counted_by(self, front_end: FrontEnd) -> np.ndarray:
        """The features that this front end takes its mean and variance from."""
        return self.speech_features if front_end.vad else self.features

    def part(self, start: int, end: int) -> "Piece":
        return Piece(self.frames[start:end], self.features[start:end], self.speech[start:end])


def read_whole(excerpt: Excerpt, front_end: FrontEnd) -> Piece:
    samples = read_samples(excerpt.audio, front_end.sampling_rate, excerpt.start, excerpt.duration, excerpt.channels)
    speech = detect_speech(samples, front_end.sampling_rate)
    kept = np.flatnonzero(heard_frames(speech))
    return Piece(kept, front_end.compute(samples, speech)[kept], speech[kept])


def read_pieces(excerpt: Excerpt, front_end: FrontEnd) -> Iterator[Piece]:
    """Cut at pauses. A short excerpt gives what ``read_whole`` does, unless it has no speech."""
    if excerpt.duration > LONGEST_WHOLE:
        yield from _cut_at_pauses(excerpt, front_end)
    elif (whole := read_whole(excerpt, front_end)).speech.any():
        yield whole


def _cut_at_pauses(excerpt: Excerpt, front_end: FrontEnd) -> Iterator[Piece]:
    rate = front_end.sampling_rate
    size = rate // 100
    frames = int(excerpt.duration / FRAME_SHIFT)

    @lru_cache(maxsize=1)
    def block(first: int) -> np.ndarray:
        count = min(_BLOCK, frames - first)
        start = excerpt.start + first * FRAME_SHIFT
        samples = read_samples(excerpt.audio, rate, start, count * FRAME_SHIFT, excerpt.channels)[: count * size]
        return np.pad(samples, (0, count * size - len(samples)))

    firsts = range(0, frames, _BLOCK)
    powers = np.concatenate([band_powers(block(first), rate, min(_BLOCK, frames - first)) for first in firsts])
    speech = find_speech(powers)
    first = 0
    for start, end in find_pieces(speech, powers.sum(axis=1)):
        first = first if end <= first + _BLOCK else start
        samples = block(first)[(start - first) * size : (end - first) * size]
        yield Piece(np.arange(start, end), front_end.compute(samples, speech[start:end]), speech[start:end])
