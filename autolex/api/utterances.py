"""A user's corpus as utterances that a model can align: features, the model's spellings, and long recordings cut."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from autolex.api.running import advance, defaults
from autolex.corpus.checks import Segment
from autolex.corpus.findings import Problem
from autolex.decoding.decoder import DecodeConfig
from autolex.engines import Runtime
from autolex.features.dataset import Utterance
from autolex.features.recordings import Excerpt, Piece, read_pieces, read_whole
from autolex.lexicon import Lexicon
from autolex.system import Model
from autolex.training.anchors import find_chunks, hear

log = logging.getLogger(__name__)
READING = 0.6  # roughly, the share of an alignment's time that is spent here
_LONGEST_WHOLE = 60  # seconds. A longer utterance is cut at anchors
_LONGEST_CHUNK = 18_000  # frames that the aligner takes at once
_UNTRANSCRIBED = 3  # recognised words


@dataclass(frozen=True)
class Mismatch:
    """A stretch of a recording, in seconds, whose transcript probably is not what is said."""

    audio: Path
    start: float
    end: float
    text: str
    reason: str


@dataclass(frozen=True, eq=False)
class Part:
    """An utterance, and where in the corpus it comes from."""

    segment: Segment
    words: tuple[str, ...]  # as the corpus spells them
    frames: np.ndarray  # (frames,) the place of each in the segment, of which long pauses are left out
    utterance: Utterance

    def times(self, start: int, end: int) -> tuple[float, float]:
        """From the utterance's frames to seconds of the recording."""
        excerpt = _excerpt(self.segment)
        return excerpt.time(int(self.frames[start])), excerpt.time(int(self.frames[end - 1]) + 1)

    def mismatch(self, reason: str) -> Mismatch:
        return Mismatch(self.segment.audio, *self.times(0, len(self.frames)), " ".join(self.words), reason)


def spellings(lexicon: Lexicon) -> dict[str, str]:
    """The lexicon's words by their lower-case forms, which are what the reader gives."""
    return {word.lower(): word for word in sorted(lexicon.entries)}


def warn_of_losses(problems: Sequence[Problem], shown: int = 5) -> None:
    lost = [problem for problem in problems if problem.lost]
    for problem in lost[:shown]:
        log.warning("left out: %s", problem)
    if len(lost) > shown:
        log.warning("left out: %d more; autolex validate lists them", len(lost) - shown)


class PartReader:
    def __init__(self, model: Model, runtime: Runtime, bar: "tqdm[Any]") -> None:
        self.model, self.runtime, self.bar = model, runtime, bar
        self.spellings = spellings(model.system.lexicon)
        self.mismatches: list[Mismatch] = []  # the stretches of long recordings that make no utterance

    def read(self, segments: Sequence[Segment]) -> dict[Segment, list[Piece]]:
        def pieces(segment: Segment) -> list[Piece]:
            excerpt, front_end = _excerpt(segment), self.model.front_end
            whole = segment.duration <= _LONGEST_WHOLE
            found = [read_whole(excerpt, front_end)] if whole else list(read_pieces(excerpt, front_end))
            advance(self.bar, READING * segment.duration / (1 if whole else 3))
            return found

        return dict(zip(segments, self.runtime.jobs.map(pieces, segments), strict=True))

    def parts(self, read: dict[Segment, list[Piece]]) -> Iterator[Part]:
        """Each speaker's features are normalised together."""
        speakers: dict[str, list[Segment]] = {}
        for segment in read:
            speakers.setdefault(segment.speaker, []).append(segment)
        for segments in speakers.values():
            raw = [piece.features for segment in segments for piece in read[segment]]
            normalised = iter(self.model.front_end.normalise(raw) if raw else [])
            for segment in segments:
                arrays = [next(normalised) for _ in read[segment]]
                frames = np.concatenate([np.zeros(0, int), *(s + np.arange(len(x)) for s, x in read[segment])])
                if segment.duration <= _LONGEST_WHOLE:
                    yield self._part(segment, segment.id, segment.words, frames, arrays[0])
                else:
                    yield from self._chunks(segment, frames, arrays)

    def _spelled(self, words: Sequence[str]) -> tuple[str, ...]:
        return tuple(self.spellings.get(word, word) for word in words)

    def _part(self, segment: Segment, id: str, words: Sequence[str], frames: np.ndarray, features: np.ndarray) -> Part:
        return Part(segment, tuple(words), frames, Utterance(id, segment.speaker, self._spelled(words), features))

    def _chunks(self, segment: Segment, frames: np.ndarray, arrays: list[np.ndarray]) -> Iterator[Part]:
        words, heard, done = self._spelled(segment.words), [], 0
        for spans in hear(self.model.unadapted, arrays, words, defaults(DecodeConfig, "decode"), self.runtime):
            heard += spans
            advance(self.bar, READING * 2 / 3 * segment.duration / len(arrays))
        excerpt, features = _excerpt(segment), np.concatenate(arrays) if arrays else np.zeros(0)
        for number, (start, end, own, recognised) in enumerate(find_chunks(heard, words, len(frames))):
            written, done = segment.words[done : done + len(own)], done + len(own)
            part = self._part(segment, f"{segment.id} {number}", written, frames[start:end], features[start:end])
            if not written:
                if recognised >= _UNTRANSCRIBED:
                    self.mismatches.append(part.mismatch("there is speech here that the transcript does not have"))
            elif start == end:
                time, reason = excerpt.time(int(frames[start - 1]) if start else 0), "these words are not in the audio"
                self.mismatches.append(Mismatch(segment.audio, time, time, " ".join(written), reason))
            elif end - start > _LONGEST_CHUNK:
                self.mismatches.append(part.mismatch("no run of the transcript's words is recognised in this stretch"))
            else:
                yield part


def _excerpt(segment: Segment) -> Excerpt:
    return Excerpt(segment.audio, segment.start, segment.duration, segment.channels)
