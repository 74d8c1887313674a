"""The times of words, segments or units as steps hand them on: a CTM file in a folder of its own.

Its times count from the start of each utterance's audio, whereas spans count the frames that are left without the
long pauses.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import replacing
from autolex.features.dataset import Dataset, Span, Utterance
from autolex.features.frontend import FRAME_SHIFT
from autolex.formats.ctm import ctm, read_ctm
from autolex.formats.transcript import Interval

WORDS = "words.ctm"
SEGMENTS = "segments.ctm"
UNITS = "units.ctm"


def write_time_marks(path: Path, marks: Mapping[str, Sequence[Span]], data: Dataset) -> None:
    with replacing(path) as new, new.open("w", encoding="utf-8") as file:
        for utterance in data:
            file.write(ctm(utterance.id, _intervals(marks.get(utterance.id, ()), utterance)))


def read_time_marks(path: Path, data: Dataset) -> dict[str, list[Span]]:
    """Of those utterances of ``data`` that the file has."""
    intervals = read_ctm(path)
    marks = {u.id: _spans(intervals[u.id], u) for u in data if u.id in intervals}
    if not marks:
        raise AutolexError(f"{path}: has none of the training utterances, such as {next(iter(data)).id}")
    return marks


def read_word_times(folder: Path, data: Dataset) -> dict[str, list[Span]]:
    """An utterance that could not be aligned has no entry."""
    marks = read_time_marks(folder / WORDS, data)
    for utterance in data:
        if utterance.id in marks and tuple(span.label for span in marks[utterance.id]) != utterance.words:
            raise AutolexError(f"{folder / WORDS}: the words of {utterance.id} are not those of its transcript")
    return {u.id: marks.get(u.id, []) for u in data if u.id in marks or not u.words}


def read_segments(path: Path, data: Dataset) -> dict[str, list[Span]]:
    """Every utterance needs some. One that lies wholly in a long pause is dropped."""
    marks = read_time_marks(path, data)
    segments = {u.id: [span for span in marks.get(u.id, ()) if span.end > span.start] for u in data}
    if missing := next((id for id, spans in segments.items() if not spans), None):
        raise AutolexError(f"{path}: has no segment of {missing}")
    return segments


def _intervals(spans: Sequence[Span], utterance: Utterance) -> list[Interval]:
    frames = utterance.audio_frames
    starts = np.append(frames, frames[-1] + 1)
    ends = np.append(frames[0], frames + 1)
    return [
        Interval(label, FRAME_SHIFT * starts[start], FRAME_SHIFT * max(starts[start], ends[end]))
        for label, start, end in spans
    ]


def _spans(intervals: Sequence[Interval], utterance: Utterance) -> list[Span]:
    times = np.array([(interval.start, interval.end) for interval in intervals])
    edges = np.searchsorted(utterance.audio_frames, np.round(times / FRAME_SHIFT)).tolist()
    return [Span(interval.label, start, end) for interval, (start, end) in zip(intervals, edges, strict=True)]
