"""The result of transcribing or aligning a recording. Times are in seconds from its start."""

from dataclasses import dataclass, field
from pathlib import Path

from autolex.lang.unspaced import join_words


@dataclass(frozen=True)
class Interval:
    """A word or a unit. Only a recognised word has a confidence: the probability that it is right.

    Only what is aligned has a score: 1 where nothing would fit the audio better, and 0 where it fits as by chance.
    """

    label: str
    start: float
    end: float
    confidence: float | None = None
    score: float | None = None


@dataclass(frozen=True)
class Alternative:
    """An entry of an n-best list. Its score is the natural logarithm of its odds against the best, so at most 0."""

    text: str
    score: float


@dataclass(frozen=True)
class Segment:
    """An utterance, or a stretch between pauses. It has at least one word, and units only if it was aligned."""

    speaker: str
    words: tuple[Interval, ...]
    units: tuple[Interval, ...] = ()
    nbest: tuple[Alternative, ...] = ()  # if it was asked for; the first is the segment's own text
    separator: str = field(default=" ", repr=False)  # between the words of a script that needs no blanks
    typed: tuple[str, ...] = field(default=(), repr=False, compare=False)  # the words as the user would type them
    channel: int = field(default=1, repr=False, compare=False)  # counting from 1, if it was read from one alone

    @property
    def start(self) -> float:
        return self.words[0].start

    @property
    def end(self) -> float:
        return self.words[-1].end

    @property
    def text(self) -> str:
        return join_words([word.label for word in self.words], self.separator)

    @property
    def typed_text(self) -> str:
        """With the capitals and the stop that the training text would have."""
        return join_words(self.typed, self.separator) if self.typed else self.text


@dataclass(frozen=True)
class Tier:
    """Timed text as a user's file has it."""

    name: str
    intervals: list[tuple[float, float, str]]  # start, end and text, of those that have text
    speaker: str = ""
    untimed: list[str] = field(default_factory=list)
    points: list[tuple[float, str]] = field(default_factory=list)


@dataclass(frozen=True)
class ElanFile:
    text: str
    origin: float  # the time in the audio at which its clock starts


@dataclass(frozen=True)
class Transcript:
    """A recording's segments, in the order in which they start."""

    audio: Path
    duration: float
    segments: tuple[Segment, ...]
    by_voice: bool = field(default=False, compare=False)  # it is a draft, whose words and speakers are guesses
    given: tuple[Tier, ...] = field(default=(), compare=False, repr=False)  # what was aligned, and its other tiers
    elan_file: ElanFile | None = field(default=None, compare=False, repr=False)  # that those were read from

    @property
    def words(self) -> list[Interval]:
        return [word for segment in self.segments for word in segment.words]

    @property
    def units(self) -> list[Interval]:
        return [unit for segment in self.segments for unit in segment.units]

    @property
    def text(self) -> str:
        separator = self.segments[0].separator if self.segments else " "
        return join_words([word.label for word in self.words], separator)
