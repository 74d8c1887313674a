"""Which column of a list holds what."""

import re
from collections.abc import Sequence
from itertools import pairwise

from autolex.base.errors import OptionNeeded

_COLUMNS = {
    "audio": "path file filename filepath audio audiofile audiopath audiofilepath wav wavfile wavfilename recording",
    "text": "text sentence transcript transcription",
    "speaker": "speaker speakerid clientid spk spkid",
    "start": "start starttime begin begintime",
    "end": "end endtime stop",
    "duration": "duration",
    "set": "set split",
}
_FALLBACKS = {  # for a role that no usual heading has
    "speaker": "participant participantid speakername talker subject subjectid informant consultant narrator reader "
    "readerid locuteur hablante falante sprecher",
    "start": "tmin xmin",
    "end": "tmax xmax",
}
_ROLES = {heading: role for role, headings in _COLUMNS.items() for heading in headings.split()}
_NO_SPEAKER = re.compile(r"gender|sex|age|lang|locale|accent|dialect|variant|domain|segment|emotion|topic|genre|text")
_NUMBER = re.compile(r"\d{1,9}(:\d\d){0,2}([.,]\d{1,9})?")


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def role_of(heading: str) -> str | None:
    return _ROLES.get(_plain(heading))


def columns_of(headings: Sequence[str]) -> dict[str, int]:
    """role → column."""
    columns: dict[str, int] = {}
    for index, heading in enumerate(headings):
        if (role := role_of(heading)) and columns.setdefault(role, index) != index:
            raise OptionNeeded(f"{headings[columns[role]]!r} and {heading!r} could both be the {role}; rename one")
        if not role and re.match(r"(start|begin|end|stop|offset|onset)(time)?([\W_]|ms|$)", heading.lower()):
            raise OptionNeeded(f"the column {heading!r} seems to hold times; call them start and end, in seconds")
    for role, names in _FALLBACKS.items():
        for index, heading in enumerate(headings):
            if _plain(heading) in names.split():
                columns.setdefault(role, index)
    if "start" in columns and not {"end", "duration"} & columns.keys():
        raise OptionNeeded("there is a start column, but no end or duration")
    return columns


def unread_columns(headings: Sequence[str], columns: dict[str, int], rows: Sequence[Sequence[str]]) -> list[str]:
    """Doubts about those that are passed over, and whose cells look like times or like speakers."""
    others = {i: [row[i] for row in rows if i < len(row)] for i in range(len(headings)) if i not in columns.values()}
    doubts = []
    for a, b in pairwise(others) if "start" not in columns else ():
        if b == a + 1 and _are_intervals(others[a], others[b]):
            names = f"{headings[a]!r} and {headings[b]!r}"
            doubts.append(f"the columns {names} are not read; if they hold times, call them start and end, in seconds")
    for index, cells in others.items() if "speaker" not in columns else ():
        repeats = 1 < len(set(cells)) <= len(cells) / 2 and all(0 < len(cell) < 40 for cell in cells)
        if repeats and not _NO_SPEAKER.search(_plain(headings[index])) and not all(map(_NUMBER.fullmatch, cells)):
            doubts.append(f"the column {headings[index]!r} is not read; if it names the speakers, call it speaker")
    return doubts


def _are_intervals(starts: list[str], ends: list[str]) -> bool:
    if not ends or len(starts) != len(ends) or not all(map(_NUMBER.fullmatch, starts + ends)):
        return False
    first, last = ([float(cell.replace(":", "").replace(",", ".")) for cell in cells] for cells in (starts, ends))
    is_fine = not all(map(str.isdecimal, ends)) or min(last) >= 100  # small whole numbers are counts
    return is_fine and all(a < b for a, b in zip(first, last, strict=True))
