"""Praat's TextGrid, long and short. Both are the same strings and numbers in order; the long form labels them."""

import re
from collections.abc import Iterator

from autolex.base.errors import AutolexError
from autolex.formats.tiers import Tier, seconds, tiers
from autolex.formats.transcript import Interval, Transcript

# A string, in which a quote is doubled; a remark; or any other run of characters.
_TOKEN = re.compile(r'"[^"]*(?:""[^"]*)*"|![^\n]*|[^\s="]+')
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?")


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
        intervals = list(_without_gaps(tier.intervals, duration))
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f"        name = {quoted(tier.name)}"]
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
    def __init__(self, text: str) -> None:
        self.text = text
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

    def number(self) -> float:
        return seconds(self._next(False))


def parse_textgrid(text: str) -> list[Tier]:
    """The interval tiers. Points have no length, so their tiers hold no transcript."""
    values = _Values(text)
    if not re.match(r'\s*(File type\s*=\s*)?"ooTextFile', text) or (values.string(), values.string())[1] != "TextGrid":
        raise AutolexError("not a TextGrid in Praat's long or short text form")
    values.number(), values.number()
    tiers = []
    for _ in range(0 if "<absent>" in text[:200] else int(values.number())):
        kind, name, _start, _end = values.string(), values.string(), values.number(), values.number()
        count = int(values.number())
        if kind == "IntervalTier":
            intervals = [(values.number(), values.number(), values.string()) for _ in range(count)]
            tiers.append(Tier(name, [interval for interval in intervals if interval[2].strip()]))
        else:
            for _ in range(count):
                values.number(), values.string()
    if extra := next(values.tokens, None):
        raise values.unexpected(extra)
    return tiers
