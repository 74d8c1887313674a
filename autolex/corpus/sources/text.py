"""A text file beside a recording: its words, or timed text, or another tool's format that would pass for words."""

import re
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.corpus import limits
from autolex.corpus.findings import Findings
from autolex.formats.subtitles import is_subtitles, parse_subtitles
from autolex.formats.timed_text import parse_timed_table
from autolex.formats.transcript import Tier

SUBTITLE_SUFFIXES = (".vtt", ".srt")
_TIMES = "the lines have times, which would be read as words; keep only the words, or save it as SRT"
_REFUSED = {  # by what begins the text
    r"\{\\rtf": "this is rich text; save it as plain text",
    r"@(UTF8|Begin)\b|\*\w{1,8}:\t": "this is a CHAT file, which is not read; import it in ELAN, and save that",
    r'(File type = )?"ooTextFile': "this is a TextGrid; end its name in .TextGrid",
    r"<\?xml|<!DOCTYPE|<html": "this is XML or HTML; save it as plain text",
    r'\{\s*"\w+"\s*:|\[\s*\{\s*"': "this is JSON; keep only the words",
    r"0 \d{4,} ": _TIMES,  # as TIMIT has them
}
_TOOLBOX = re.compile(r"\\_?[A-Za-z]\w*(\s|$)")
_TWO_TIMES = re.compile(r"\s*(\d[\d:.,]*)[\s,;|–-]+(\d[\d:.,]*)[\s,;|]+\S")
_FRACTION = re.compile(r"[.,]\d\d")
_CLOCK = re.compile(r"\s*\d{1,2}(:\d\d){1,2}([.,]\d+)?(\s|,|$)")
_TWO_CLOCKS = re.compile(r"(\d\d:\d\d[.,]\d+\D{1,6}(\d+:)?){2}")


def read_text_file(path: Path, found: Findings) -> str | list[Tier]:
    """The words of the whole recording, or tiers."""
    text = found.text(path, limits.TRANSCRIPT_BYTES)
    if path.suffix.lower() in SUBTITLE_SUFFIXES or is_subtitles(text):
        return parse_subtitles(text)
    for beginning, cause in _REFUSED.items():
        if re.match(beginning, text.lstrip()):
            raise AutolexError(cause)
    lines = [line for line in text.split("\n") if line.strip()]
    if 2 * sum(bool(_TOOLBOX.match(line)) for line in lines) > len(lines) and "\\" not in found.orthography.signs:
        raise AutolexError(
            "this is a Toolbox file, which is not read; import it in ELAN, or keep only the spoken lines"
        )
    if (tiers := parse_timed_table(text)) is not None:
        return tiers
    if _has_times(lines):
        raise AutolexError(_TIMES)
    return text


def _has_times(lines: list[str]) -> bool:
    """One line may well begin with numbers that are spoken, unless both have fractions."""
    pairs = [match.groups() for line in lines if (match := _TWO_TIMES.match(line[:100]))]
    if len(pairs) == len(lines) > 1 or (len(pairs) == len(lines) == 1 and all(map(_FRACTION.search, pairs[0]))):
        return True
    clocks = sum(bool(_CLOCK.match(line)) for line in lines)
    return (clocks > 1 and 3 * clocks >= len(lines)) or any(_TWO_CLOCKS.search(line[:100]) for line in lines)
