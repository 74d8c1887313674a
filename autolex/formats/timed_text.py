"""Tables of timed text: Audacity's labels, and what ELAN exports as tab-delimited text."""

import re
from collections import defaultdict

from autolex.base.errors import AutolexError
from autolex.formats.tiers import seconds
from autolex.formats.transcript import Tier

_CLOCK = r"\d{1,3}:\d\d:\d\d[.,]\d{1,9}"
_DECIMAL = r"\d{1,9}[.,]\d{1,9}"
_WHOLE = r"\d{1,12}"
_TIME = re.compile(rf"{_CLOCK}|{_DECIMAL}|{_WHOLE}|\d\d:\d\d:\d\d:\d\d")  # the last counts a video's frames
_FREQUENCIES = "\\\t"  # begins the second line of a label that was made in Audacity's spectrogram


def parse_timed_table(text: str) -> list[Tier] | None:
    """None unless each line has times and then text, with tabs between. ELAN puts the tier and the speaker first."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    rows = [(n, line.split("\t")) for n, line in lines if not line.startswith((_FREQUENCIES, '"#file:', "#file:"))]
    if rows and any(cell.lower().startswith("begin time") for cell in rows[0][1]):
        raise AutolexError("ELAN's export has a column for each tier; export it again without separate columns")
    split = [(number, _split(cells)) for number, cells in rows]
    if not any(row for _, row in split):
        return None
    tiers: dict[tuple[str, ...], list[tuple[float, float, str]]] = defaultdict(list)
    for number, row in split:
        if row is None:
            raise AutolexError(f"line {number}: other lines have a start, an end and a text, with tabs between")
        names, times, label = row
        if label.strip():
            tiers[tuple(names)].append((*_interval(times, bool(names), number), label.strip()))
    return [Tier("".join(names[:1]), sorted(own), "".join(names[1:2])) for names, own in tiers.items()]


def _split(cells: list[str]) -> tuple[list[str], list[str], str] | None:
    """The names before the times, the times, and the text after them."""
    cells = [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells]
    timed = [bool(_TIME.fullmatch(cell.strip())) for cell in cells]
    firsts = [i for i in range(min(3, len(cells) - 1)) if timed[i] and timed[i + 1]]
    if not firsts:
        return None
    first = next((i for i in firsts if not cells[i].strip().isdecimal()), firsts[0])  # a speaker may be a number
    last = max(first + 2, len(cells) - 1)
    end = next((i for i in range(first + 2, last) if not timed[i]), last)
    return cells[:first], [cell.strip() for cell in cells[first:end]], "".join(cells[end : end + 1])


def _interval(times: list[str], from_elan: bool, number: int) -> tuple[float, float]:
    """ELAN may give each time in several forms, and a duration. Its whole numbers are milliseconds."""
    for form, unit in ((_CLOCK, 1), (_DECIMAL, 1), (_WHOLE, 0.001)) if from_elan else ():
        if len(own := [time for time in times if re.fullmatch(form, time)]) > 1:
            return unit * seconds(own[0]), unit * seconds(own[1])
    if from_elan or all(time.isdecimal() for time in times[:2]) and int(times[1]) >= 1000:
        raise AutolexError(f"line {number}: the unit of the times {times[0]} and {times[1]} is unclear; give seconds")
    return seconds(times[0]), seconds(times[1])
