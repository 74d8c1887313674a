"""Tiers of timed text, as TextGrid and EAF files hold them: those that are read, and those of a transcript."""

import math
from collections.abc import Container, Iterator
from itertools import chain, count
from typing import NamedTuple

from autolex.base.errors import AutolexError
from autolex.formats.transcript import Interval, Segment, Transcript


class TranscriptTier(NamedTuple):
    name: str
    speaker: str
    intervals: list[Interval]  # in order, and none overlaps another
    points: bool = False  # they have no length
    parent: str = ""  # the tier whose intervals hold its own


def own_tiers(transcript: Transcript, voices_apart: bool) -> list[TranscriptTier]:
    """Utterances, words, and units and scores, or confidences. With several speakers, each has these under their name.
    Unless ``voices_apart``, speakers who are only guessed share one set of tiers, and are named in a further one.

    Where a speaker's segments overlap, which no tier can hold, the later ones go to a further set of tiers.
    """
    shared = transcript.by_voice and not voices_apart
    lanes: dict[str, list[list[Segment]]] = {}
    for segment in transcript.segments:
        own = lanes.setdefault("" if shared else segment.speaker, [])
        if free := next((lane for lane in own if lane[-1].end <= segment.start), None):
            free.append(segment)
        else:
            own.append([segment])
    found = []
    for speaker, own in lanes.items():
        for number, lane in enumerate(own, start=1):
            words = [word for segment in lane for word in segment.words]
            units = [unit for segment in lane for unit in segment.units]
            kinds = {
                "utterances": [Interval(segment.typed_text, segment.start, segment.end) for segment in lane],
                "words": words,
                "units": units,
                "confidence": _figures(words, [word.confidence for word in words]),
                "word scores": _figures(words, [word.score for word in words]),
                "unit scores": _figures(units, [unit.score for unit in units]),
                "speakers": [Interval(s.speaker, s.start, s.end) for s in lane if s.speaker and shared],
            }
            prefix = f"{speaker} - " if len(lanes) > 1 else ""
            suffix = f" {number}" if number > 1 else ""
            first, *parts = (TranscriptTier(prefix + kind + suffix, speaker, items) for kind, items in kinds.items())
            found += [first, *(part._replace(parent=first.name) for part in parts if part.intervals)]
    return found or [TranscriptTier("utterances", "", []), TranscriptTier("words", "", [], parent="utterances")]


def _figures(intervals: list[Interval], values: list[float | None]) -> list[Interval]:
    pairs = zip(intervals, values, strict=True)
    return [Interval(f"{value:.2f}", own.start, own.end) for own, value in pairs if value is not None]


def given_tiers(transcript: Transcript, taken: set[str]) -> Iterator[TranscriptTier]:
    """The user's own, within the recording. A name that is taken gets a number, as does text that overlaps."""
    for tier in transcript.given:
        lanes: list[list[Interval]] = [[]]
        for start, end, text in sorted([*tier.intervals, *((time, time, text) for time, text in tier.points)]):
            start = max(start, 0)
            end = min(end, transcript.duration)
            if round(start, 6) < round(end, 6) or (tier.points and start == end):
                if not (free := [lane for lane in lanes if not lane or lane[-1].end <= start]):
                    lanes += (free := [[]])
                free[0].append(Interval(text, start, end))
        for lane in lanes:
            wanted = tier.name or " - ".join(filter(None, [tier.speaker, "transcript"]))
            name = free_name(wanted, taken)
            taken.add(name)
            yield TranscriptTier(name, tier.speaker, lane, bool(tier.points))


def free_name(wanted: str, taken: Container[str]) -> str:
    return next(name for name in chain([wanted], (f"{wanted} {n}" for n in count(2))) if name not in taken)


def seconds(value: object) -> float:
    """A number of seconds, with a point or a comma, or ``[hours:]minutes:seconds``."""
    total = 0.0
    try:
        for part in str(value).replace(",", ".").split(":", 2):
            total = 60 * total + float(part)
    except ValueError:
        total = math.nan
    if not math.isfinite(total):
        raise AutolexError(f"{value!r} is not a time in seconds")
    return total
