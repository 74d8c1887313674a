"""A user's corpus as utterances that a model can align: features, the model's spellings, and long recordings cut."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from autolex.alignment.anchors import Chunk, find_chunks
from autolex.base.config import defaults
from autolex.base.progress import Progress
from autolex.corpus.checks import Segment
from autolex.decoding.biased import decode_biased
from autolex.decoding.decoder import DecodeConfig
from autolex.features.dataset import SPEECH, Span, Utterance
from autolex.features.frontend import FrontEnd
from autolex.features.recordings import Excerpt, Piece, read_pieces, read_whole
from autolex.features.turns import find_turns, normalised
from autolex.features.vad import true_runs
from autolex.features.voices import VoiceConfig
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import spellings
from autolex.lang.orthography import Orthography
from autolex.lang.unspaced import join_words
from autolex.model.system import System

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
class Reading:
    """A segment's normalised features, without the middles of its long pauses."""

    segment: Segment
    frames: np.ndarray  # (frames,) the place of each in the segment
    features: np.ndarray  # (frames, dim)
    speech: np.ndarray  # (frames,) True where VAD has found speech
    voices: np.ndarray  # (frames,) numbers, among the segments of one speaker that were normalised together
    ends: np.ndarray  # (pieces,) the frame at which each ends

    @classmethod
    def of(cls, segment: Segment, turns: Sequence[tuple[int, Piece]]) -> "Reading":
        nothing = Piece(np.zeros(0, int), np.zeros((0, 1), np.float32), np.zeros(0, bool))
        frames, features, speech = map(np.concatenate, zip(*[piece for _, piece in turns] or [nothing], strict=True))
        sizes = np.array([len(piece.frames) for _, piece in turns], int)
        return cls(segment, frames, features, speech, np.repeat([voice for voice, _ in turns], sizes), np.cumsum(sizes))

    def utterance(self, id: str, words: Sequence[str], start: int = 0, end: int | None = None) -> Utterance:
        """Of some of the frames. Its speaker is the voice that has most of them."""
        speaker = f"{self.segment.speaker} {np.bincount(self.voices[start:end]).argmax()}"
        speech = [Span(SPEECH, *run) for run in true_runs(self.speech[start:end])]
        return Utterance(id, speaker, tuple(words), self.features[start:end], {SPEECH: speech})


@dataclass(frozen=True, eq=False)
class Part:
    """An utterance, and where in the corpus it comes from."""

    segment: Segment
    words: tuple[str, ...]  # as the corpus spells them
    frames: np.ndarray  # (frames,) the place of each in the segment, of which long pauses are left out
    utterance: Utterance
    separator: str  # between the words of a script that needs no blanks

    def times(self, start: int, end: int) -> tuple[float, float]:
        """From the utterance's frames to seconds of the recording."""
        excerpt = _excerpt(self.segment)
        return excerpt.time(int(self.frames[start])), excerpt.time(int(self.frames[end - 1]) + 1)

    def as_segment(self) -> Segment:
        start, end = self.times(0, len(self.frames))
        whole = self.segment
        id = f"{whole.id}-{round(1000 * start):08d}"
        entry = replace(whole.entry, place=f"at {start:g} s")
        return replace(whole, id=id, words=self.words, start=start, duration=round(end - start, 6), entry=entry)

    def mismatch(self, reason: str) -> Mismatch:
        text = join_words(self.words, self.separator)
        return Mismatch(self.segment.audio, *self.times(0, len(self.frames)), text, reason)


class PartReader:
    def __init__(
        self,
        front_end: FrontEnd,
        runtime: Runtime,
        bar: Progress,
        orthography: Orthography,
        voices: VoiceConfig | None = None,
    ) -> None:
        """With ``voices``, one speaker's name may stand for several people, who are then told apart."""
        self.front_end = front_end
        self.runtime = runtime
        self.bar = bar
        self.voices = voices
        self.orthography = orthography
        self.mismatches: list[Mismatch] = []  # the stretches that make no utterance

    def read(self, segments: Sequence[Segment], longest_whole: float = _LONGEST_WHOLE) -> dict[Segment, list[Piece]]:
        def pieces(segment: Segment) -> list[Piece]:
            excerpt = _excerpt(segment)
            whole = segment.duration <= longest_whole
            found = [read_whole(excerpt, self.front_end)] if whole else list(read_pieces(excerpt, self.front_end))
            self.bar.advance(READING * segment.duration / (1 if whole else 3))
            return found

        return dict(zip(segments, self.runtime.jobs.map(pieces, segments), strict=True))

    def normalised(self, read: dict[Segment, list[Piece]]) -> list[Reading]:
        speakers: dict[str, list[tuple[Segment, Piece]]] = defaultdict(list)
        for segment, pieces in read.items():
            speakers[segment.speaker] += [(segment, piece) for piece in pieces]
        own: dict[Segment, list[tuple[int, Piece]]] = {segment: [] for segment in read}
        for places in filter(None, speakers.values()):
            segments, voices, turns = zip(*self._turns(places, read), strict=True)
            arrays = normalised(turns, voices, self.front_end)
            for segment, voice, turn, features in zip(segments, voices, turns, arrays, strict=True):
                own[segment].append((voice, turn._replace(features=features)))
        return [Reading.of(segment, turns) for segment, turns in own.items()]

    def _turns(
        self, places: list[tuple[Segment, Piece]], read: dict[Segment, list[Piece]]
    ) -> list[tuple[Segment, int, Piece]]:
        if self.voices is None:
            return [(segment, 0, piece) for segment, piece in places]
        pieces = [piece for _, piece in places]
        may_change = [len(read[segment]) > 1 for segment, _ in places]
        turns = find_turns(pieces, may_change, self.front_end, self.voices, self.runtime.jobs)
        return [(segment, *turn) for (segment, _), own in zip(places, turns, strict=True) for turn in own]

    def parts(self, read: dict[Segment, list[Piece]], system: System) -> Iterator[Part]:
        """``system`` scores plain features, and finds the anchors in long segments."""
        known = spellings(system.lexicon, self.orthography)
        for reading in self.normalised(read):
            segment = reading.segment
            if 0 < len(reading.frames) < len(segment.words):  # refused before they are pronounced
                reason = f"too short for its transcript: {len(reading.frames)} frames for {len(segment.words)} words"
                whole = self._part(reading, segment.id, segment.words, 0, len(reading.frames), known)
                self.mismatches.append(whole.mismatch(reason))
            elif segment.duration <= _LONGEST_WHOLE:
                yield self._part(reading, segment.id, segment.words, 0, len(reading.frames), known)
            else:
                yield from self.chunks(reading, system)

    def anchored(self, reading: Reading, system: System) -> list[Chunk]:
        known = spellings(system.lexicon, self.orthography)
        words = [known.get(word, word) for word in reading.segment.words]
        pieces = np.split(reading.features, reading.ends)[:-1]
        heard = []
        for spans in decode_biased(system, pieces, words, defaults(DecodeConfig, "decode"), self.runtime):
            heard += spans
            self.bar.advance(READING * 2 / 3 * reading.segment.duration / len(pieces))
        return find_chunks(heard, words, len(reading.frames))

    def chunks(self, reading: Reading, system: System) -> Iterator[Part]:
        """A long segment's utterances. What makes none is added to ``mismatches``."""
        segment = reading.segment
        known = spellings(system.lexicon, self.orthography)
        done = 0
        for number, (start, end, own, recognised) in enumerate(self.anchored(reading, system)):
            written = segment.words[done : done + len(own)]
            done = done + len(own)
            if start == end:
                time = _excerpt(segment).time(int(reading.frames[start - 1]) if start else 0)
                text = self.orthography.text(written)
                unsaid = Mismatch(segment.audio, time, time, text, "these words are not in the audio")
                self.mismatches += [unsaid] if written else []
                continue
            part = self._part(reading, f"{segment.id} {number}", written, start, end, known)
            if not written:
                if recognised >= _UNTRANSCRIBED:
                    self.mismatches.append(part.mismatch("there is speech here that the transcript does not have"))
            elif end - start > _LONGEST_CHUNK:
                self.mismatches.append(part.mismatch("no run of the transcript's words is recognised in this stretch"))
            else:
                yield part

    def _part(
        self, reading: Reading, id: str, words: Sequence[str], start: int, end: int, known: dict[str, str]
    ) -> Part:
        utterance = reading.utterance(id, [known.get(word, word) for word in words], start, end)
        return Part(reading.segment, tuple(words), reading.frames[start:end], utterance, self.orthography.separator)


def _excerpt(segment: Segment) -> Excerpt:
    return Excerpt(segment.audio, segment.start, segment.duration, segment.channels)
