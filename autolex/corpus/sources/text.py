"""A text file beside a recording: its words, or timed text, or another tool's format that would pass for words."""

import re
import unicodedata
from collections import Counter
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
_TIME_CELL = re.compile(r"""(?:^|[\t;|]|,(?! ))"?\d[\d:]*\.\d+(?:[eE][-+]\d+)?"?(?=$|[\t;|]|,(?! ))""")
_TWO_CLOCKS = re.compile(r"(\d\d:\d\d[.,]\d+\D{1,6}(\d+:)?){2}")


def read_text_file(path: Path, found: Findings) -> str | list[Tier]:
    """The words of the whole recording, or tiers."""
    text = found.text(path, limits.TRANSCRIPT_BYTES)
    if path.suffix.lower() in SUBTITLE_SUFFIXES or is_subtitles(text):
        tiers = parse_subtitles(text)
        if _is_bilingual([cue for tier in tiers for _, _, cue in tier.intervals]):
            found.note(path, "most cues have lines in two scripts, and both are read as speech; take out a translation")
        return tiers
    for beginning, cause in _REFUSED.items():
        if re.match(beginning, text.lstrip()):
            raise AutolexError(cause)
    lines = [line for line in text.split("\n") if line.strip()]
    if 2 * sum(bool(_TOOLBOX.match(line)) for line in lines) > len(lines) and "\\" not in found.orthography.signs:
        raise AutolexError(
            "this is a Toolbox file, which is not read; import it in ELAN, or keep only the spoken lines"
        )
    if (table := parse_timed_table(text)) is not None:
        return table
    if _has_times(lines):
        raise AutolexError(_TIMES)
    return text


def _is_bilingual(cues: list[str]) -> bool:
    scripts = ({_script(line) for line in cue.split("\n")} - {""} for cue in cues)
    return 2 * sum(len(own) > 1 for own in scripts) > len(cues)


def _script(line: str) -> str:
    """That of most of its letters. Japanese mixes three."""
    names = Counter(unicodedata.name(char, "?").split()[0] for char in line if char.isalpha())
    name = max(names, key=names.__getitem__, default="")
    return "CJK" if name.startswith(("HIRAGANA", "KATAKANA")) else name


def _has_times(lines: list[str]) -> bool:
    """One line may well begin with numbers that are spoken, unless both have fractions."""
    pairs = [match.groups() for line in lines if (match := _TWO_TIMES.match(line[:100]))]
    if len(pairs) == len(lines) > 1 or (len(pairs) == len(lines) == 1 and all(map(_FRACTION.search, pairs[0]))):
        return True
    timed = sum(len(_TIME_CELL.findall(line[:1000])) > 1 for line in lines)
    if timed and 2 * timed >= len(lines):
        return True
    clocks = sum(bool(_CLOCK.match(line)) for line in lines)
    return (clocks > 1 and 3 * clocks >= len(lines)) or any(_TWO_CLOCKS.search(line[:100]) for line in lines)
