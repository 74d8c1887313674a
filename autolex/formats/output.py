"""Writing transcripts: the formats, and the names of their files."""

import json
import logging
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeVar

from autolex.base.errors import AutolexError, some
from autolex.base.files import clear_leftovers, write_new
from autolex.formats.ctm import ctm
from autolex.formats.eaf_writing import eaf
from autolex.formats.guesses import stamp_as_guess
from autolex.formats.subtitles import srt
from autolex.formats.textgrid import textgrid
from autolex.formats.transcript import Interval, Segment, Transcript

T = TypeVar("T")
log = logging.getLogger(__name__)
Format = Literal["text", "ctm", "textgrid", "eaf", "srt", "json"]
SUFFIXES = {"text": ".txt", "ctm": ".ctm", "textgrid": ".TextGrid", "eaf": ".eaf", "srt": ".srt", "json": ".json"}


def write_transcript(transcript: Transcript, path: str | os.PathLike[str]) -> None:
    """Write a new file. Its suffix chooses the format: .txt, .ctm, .TextGrid, .eaf, .srt or .json."""
    path = Path(path)
    form = next((form for form, suffix in SUFFIXES.items() if suffix.lower() == path.suffix.lower()), None)
    if form is None:
        raise AutolexError(f"{path}: the name must end in one of {some(SUFFIXES.values(), len(SUFFIXES))}")
    write_as(transcript, form, path.stem, path)


def write_as(transcript: Transcript, form: str, name: str, path: Path) -> None:
    """A new file. A draft that could be read as a transcript, and has no tier to say that it is none, is stamped."""
    write_new(path, rendered(transcript, form, name, path.parent))
    if transcript.by_voice and form in ("text", "srt"):
        stamp_as_guess(path)


def in_style(transcript: Transcript, typed: bool) -> Transcript:
    """With the same words in every format: as the user would type them, or else plain."""

    def restyled(segment: Segment) -> Segment:
        labels = segment.typed if typed and segment.typed else [word.label for word in segment.words]
        words = tuple(replace(word, label=label) for word, label in zip(segment.words, labels, strict=True))
        return replace(segment, words=words, typed=())

    return replace(transcript, segments=tuple(map(restyled, transcript.segments)))


def rendered(transcript: Transcript, form: str, name: str, folder: Path) -> str:
    """A file's content. CTM calls the recording ``name``, and EAF links to it from ``folder``."""
    if form == "text":
        return "".join(f"{segment.text}\n" for segment in transcript.segments)
    if form == "ctm":
        return ctm(name, transcript.words)
    if form == "eaf":
        return eaf(transcript, folder)
    return {"textgrid": textgrid, "srt": srt, "json": _json}[form](transcript)


def recording_names(paths: Sequence[Path]) -> dict[Path, str]:
    """Each path from the folder that holds them all, without its suffix unless that alone tells two apart."""
    whole = {path: Path(os.path.abspath(path)) for path in paths}  # noqa: PTH100 - a link keeps its own name
    top = os.path.commonpath([path.parent for path in whole.values()]) if whole else ""
    below = {path: absolute.relative_to(top) for path, absolute in whole.items()}
    uses = Counter(str(path.with_suffix("")).lower() for path in set(below.values()))
    return {p: str(b.with_suffix("") if uses[str(b.with_suffix("")).lower()] == 1 else b) for p, b in below.items()}


def unwritten(targets: Mapping[T, Path]) -> list[T]:
    """Those whose files are not there yet. A file is written whole or not at all, so the others are finished."""
    if there := [path for path in targets.values() if os.path.lexists(path)]:
        log.warning("already there, and left as it is: %s", some(there, 3))
    for folder in {path.parent for path in targets.values()}:
        clear_leftovers(folder)
    return [key for key, path in targets.items() if not os.path.lexists(path)]


def in_one_field(path: Path) -> str:
    """A path for a line of tab-separated fields."""
    return str(path).translate({9: "\\t", 10: "\\n", 13: "\\r"})


def _json(transcript: Transcript) -> str:
    """One line, so that the transcripts of several files make JSON Lines."""

    def entries(intervals: Iterable[Interval]) -> list[dict[str, object]]:
        return [{key: value for key, value in vars(i).items() if value is not None} for i in intervals]

    segments = [
        {"start": s.start, "end": s.end, "text": s.text, "words": entries(s.words)}
        | ({"speaker": s.speaker} if s.speaker or s.units else {})
        | ({"units": entries(s.units)} if s.units else {})
        | ({"nbest": list(map(vars, s.nbest))} if s.nbest else {})
        for s in transcript.segments
    ]
    record = {"audio": str(transcript.audio), "duration": transcript.duration, "text": transcript.text}
    return json.dumps({**record, "segments": segments}, ensure_ascii=False) + "\n"
