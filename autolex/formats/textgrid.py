"""Praat's TextGrid, long and short. Both are the same strings and numbers in order; the long form labels them."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.formats.tiers import seconds, tiers
from autolex.formats.transcript import Interval, Tier, Transcript

# A string, in which a quote is doubled; a remark; or any other run of characters.
_TOKEN = re.compile(r'"[^"]*(?:""[^"]*)*"|![^\n]*|[^\s="]+')
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")


def textgrid(transcript: Transcript) -> str:
    """Praat's long text form."""

    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    def extent(indent: int, start: float, end: float) -> list[str]:
        return [f"{' ' * indent}{name} = {value:.6f}" for name, value in (("xmin", start), ("xmax", end))]

    found, duration = tiers(transcript), max(transcript.duration, 0.001)  # Praat has no grid without length
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent(0, 0, duration)]
    lines += ["tiers? <exists>", f"size = {len(found)}", "item []:"]
    for number, tier in enumerate(found, start=1):
        kind = "TextTier" if tier.points else "IntervalTier"
        lines += [f"    item [{number}]:", f'        class = "{kind}"', f"        name = {quoted(tier.name)}"]
        if tier.points:
            lines += [*extent(8, 0, duration), f"        points: size = {len(tier.intervals)}"]
            for index, point in enumerate(tier.intervals, start=1):
                lines += [f"        points [{index}]:", f"            number = {point.start:.6f}"]
                lines.append(f"            mark = {quoted(point.label)}")
            continue
        intervals = list(_without_gaps(tier.intervals, duration))
        lines += [*extent(8, 0, duration), f"        intervals: size = {len(intervals)}"]
        for index, interval in enumerate(intervals, start=1):
            lines += [f"        intervals [{index}]:", *extent(12, interval.start, interval.end)]
            lines.append(f"            text = {quoted(interval.label)}")
    return "\n".join(lines) + "\n"


def _without_gaps(intervals: list[Interval], duration: float) -> Iterator[Interval]:
    time = 0.0
    for interval in intervals:
        if round(interval.start, 6) > round(time, 6):
            yield Interval("", time, interval.start)
        yield interval
        time = interval.end
    if round(duration, 6) > round(time, 6):
        yield Interval("", time, duration)


class _Values:
    def __init__(self, text: str, trigraphs: bool) -> None:
        self.text, self.trigraphs = text, trigraphs
        self.tokens = (m for m in _TOKEN.finditer(text) if m[0][0] == '"' or _NUMBER.fullmatch(m[0]))

    def _next(self, string: bool) -> str:
        token = next(self.tokens, None)
        if token is None:
            raise AutolexError("the TextGrid is cut short")
        if token[0].startswith('"') != string:
            raise self.unexpected(token)
        return token[0]

    def unexpected(self, token: re.Match[str]) -> AutolexError:
        line = self.text.count("\n", 0, token.start()) + 1
        return AutolexError(
            f"line {line}: {token[0][:20]!r} is out of place; a count may be wrong, or a quote not doubled"
        )

    def string(self) -> str:
        return self._next(True)[1:-1].replace('""', '"')

    def label(self) -> str:
        text = self.string()
        return re.sub(r"\\(..)", lambda m: _trigraphs().get(m[1], m[0]), text) if self.trigraphs else text

    def number(self) -> float:
        return seconds(self._next(False))


@cache
def _trigraphs() -> dict[str, str]:
    """What Praat shows for a backslash and two characters, such as ʃ for ``\\sh``."""
    return {cell[:2]: cell[2:] for cell in Path(__file__).with_name("trigraphs.txt").read_text("utf-8").split()}


def parse_textgrid(text: str, trigraphs: bool = True) -> list[Tier]:
    values = _Values(text, trigraphs)
    if not re.match(r'\s*(File type\s*=\s*)?"ooTextFile', text) or (values.string(), values.string())[1] != "TextGrid":
        raise AutolexError("not a TextGrid in Praat's long or short text form")
    values.number(), values.number()
    tiers = []
    for _ in range(0 if "<absent>" in text[:200] else int(values.number())):
        kind, name, _start, _end = values.string(), values.string(), values.number(), values.number()
        count = int(values.number())
        if kind == "IntervalTier":
            intervals = [(values.number(), values.number(), values.label()) for _ in range(count)]
            tiers.append(Tier(name, [interval for interval in intervals if interval[2].strip()]))
        else:
            tiers.append(Tier(name, [], points=[(values.number(), values.label()) for _ in range(count)]))
    if extra := next(values.tokens, None):
        raise values.unexpected(extra)
    return tiers
