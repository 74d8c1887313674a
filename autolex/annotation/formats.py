"""Writing transcripts: the formats, and the names of their files."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

from autolex.annotation.tiers import eaf, textgrid
from autolex.annotation.transcript import Interval, Transcript
from autolex.errors import AutolexError, some
from autolex.files import replacing

Format = Literal["text", "ctm", "textgrid", "eaf", "srt", "json"]
SUFFIXES = {"text": ".txt", "ctm": ".ctm", "textgrid": ".TextGrid", "eaf": ".eaf", "srt": ".srt", "json": ".json"}
_CUE_SECONDS, _CUE_PAUSE, _CUE_LINE = 6.0, 0.8, 42  # a subtitle's limits; it has two lines of so many characters


def write_transcript(transcript: Transcript, path: str | os.PathLike[str]) -> None:
    """Write a new file. Its suffix chooses the format: .txt, .ctm, .TextGrid, .eaf, .srt or .json."""
    path = Path(path)
    form = next((form for form, suffix in SUFFIXES.items() if suffix.lower() == path.suffix.lower()), None)
    if form is None:
        raise AutolexError(f"{path}: the name must end in one of {some(SUFFIXES.values(), len(SUFFIXES))}")
    write_new(path, rendered(transcript, form, path.stem, path.parent))


def write_new(path: Path, text: str) -> None:
    refuse_existing([path])
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="surrogateescape")  # file names may be in any encoding


def refuse_existing(paths: Iterable[Path]) -> None:
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise AutolexError(f"{some(taken, 1)}: already there, and left as it is; remove it, or write elsewhere")


def refuse_filled(folder: Path) -> None:
    if os.path.lexists(folder) and (not folder.is_dir() or any(path.name != ".DS_Store" for path in folder.iterdir())):
        raise AutolexError(f"{folder}: already there and not an empty folder, so it is left as it is; name a new one")


def rendered(transcript: Transcript, form: str, name: str, folder: Path) -> str:
    """A file's content. CTM calls the recording ``name``, and EAF links to it from ``folder``."""
    if form == "text":
        return "".join(f"{segment.text}\n" for segment in transcript.segments)
    if form == "ctm":
        return ctm(name, transcript.words)
    if form == "eaf":
        return eaf(transcript, folder)
    return {"textgrid": textgrid, "srt": _srt, "json": _json}[form](transcript)


def recording_names(paths: Sequence[Path]) -> dict[Path, str]:
    """Each path from the folder that holds them all, without its suffix unless that alone tells two apart."""
    whole = {path: Path(os.path.abspath(path)) for path in paths}  # noqa: PTH100 - a link keeps its own name
    top = os.path.commonpath([path.parent for path in whole.values()]) if whole else ""
    below = {path: absolute.relative_to(top) for path, absolute in whole.items()}
    uses = Counter(str(path.with_suffix("")).lower() for path in set(below.values()))
    return {p: str(b.with_suffix("") if uses[str(b.with_suffix("")).lower()] == 1 else b) for p, b in below.items()}


def in_one_field(path: Path) -> str:
    """A path for a line of tab-separated fields."""
    return str(path).translate({9: "\\t", 10: "\\n", 13: "\\r"})


def ctm(name: str, intervals: Iterable[Interval]) -> str:
    """Blanks in the name are written as in a URL, so that no two recordings come to share one."""
    name = re.sub(r"[\s%]|^;", lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), name)
    return "".join(
        f"{name} 1 {i.start:.3f} {i.end - i.start:.3f} {i.label}"
        + ("\n" if i.confidence is None else f" {i.confidence:.3f}\n")
        for i in sorted(intervals, key=lambda interval: interval.start)
    )


def _json(transcript: Transcript) -> str:
    """One line, so that the transcripts of several files make JSON Lines."""

    def entries(intervals: Iterable[Interval]) -> list[dict[str, object]]:
        return [{key: value for key, value in vars(i).items() if value is not None} for i in intervals]

    segments = [
        {"start": s.start, "end": s.end, "text": s.text, "words": entries(s.words)}
        | ({"speaker": s.speaker} if s.speaker or s.units else {})
        | ({"units": entries(s.units)} if s.units else {})
        for s in transcript.segments
    ]
    record = {"audio": str(transcript.audio), "duration": transcript.duration, "text": transcript.text}
    return json.dumps({**record, "segments": segments}, ensure_ascii=False) + "\n"


def _srt(transcript: Transcript) -> str:
    def clock(seconds: float) -> str:
        ms = round(1000 * seconds)
        return f"{ms // 3_600_000:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02},{ms % 1000:03}"

    blocks = []
    cues = (cue for segment in transcript.segments for cue in _cues(segment.words))
    for number, cue in enumerate(cues, start=1):
        text = " ".join(word.label for word in cue)
        if len(text) > _CUE_LINE and len(cue) > 1:
            middle = min((i for i, char in enumerate(text) if char == " "), key=lambda i: abs(2 * i - len(text)))
            text = f"{text[:middle]}\n{text[middle + 1 :]}"
        text = re.sub(r"[<{]|--(?=>)", "\\g<0>\u2060", text)  # SRT has no escapes: an invisible joiner breaks up tags
        blocks.append(f"{number}\n{clock(cue[0].start)} --> {clock(cue[-1].end)}\n{text}\n\n")
    return "".join(blocks)


def _cues(words: Sequence[Interval]) -> Iterator[Sequence[Interval]]:
    """Cut at the longest pause, or else in the middle, until each part can be read as one subtitle."""
    pauses = {i: round(words[i].start - words[i - 1].end, 1) for i in range(1, len(words))}
    too_long = words[-1].end - words[0].start > _CUE_SECONDS or sum(len(w.label) + 1 for w in words) > 2 * _CUE_LINE
    if not pauses or not (too_long or max(pauses.values()) >= _CUE_PAUSE):
        yield words
        return
    cut = max(pauses, key=lambda i: (pauses[i], -abs(2 * i - len(words))))
    yield from _cues(words[:cut])
    yield from _cues(words[cut:])
