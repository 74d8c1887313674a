"""Features straight from audio files of any length, with no manifests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from autolex.corpus.audio import read_samples
from autolex.features.frontend import FRAME_SHIFT, FrontEnd
from autolex.features.pauses import find_pieces, frame_power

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
    start: int  # the frame of the excerpt
    features: np.ndarray  # (frames, dim), not yet normalised


def read_whole(excerpt: Excerpt, front_end: FrontEnd) -> Piece:
    samples = read_samples(excerpt.audio, front_end.sampling_rate, excerpt.start, excerpt.duration, excerpt.channels)
    return Piece(0, front_end.compute(samples))


def read_pieces(excerpt: Excerpt, front_end: FrontEnd) -> Iterator[Piece]:
    """Cut at pauses. A short excerpt gives what ``read_whole`` does, unless it is silent."""
    rate, size = front_end.sampling_rate, front_end.sampling_rate // 100
    frames = max(1, round(excerpt.duration / FRAME_SHIFT))

    @lru_cache(maxsize=1)
    def block(first: int) -> np.ndarray:
        duration = min(_BLOCK * FRAME_SHIFT, excerpt.duration - first * FRAME_SHIFT)
        return read_samples(excerpt.audio, rate, excerpt.start + first * FRAME_SHIFT, duration, excerpt.channels)

    power = [frame_power(block(first), rate, min(_BLOCK, frames - first)) for first in range(0, frames, _BLOCK)]
    first = 0
    for start, end in find_pieces(np.concatenate(power)):
        first = first if end <= first + _BLOCK else start
        samples = block(first)[(start - first) * size : None if end == frames else (end - first) * size]
        yield Piece(start, front_end.compute(samples))
