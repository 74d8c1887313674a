"""Praat's TextGrid, long and short. Both are the same strings and numbers in order; the long form labels them."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.formats.guesses import guess_tier
from autolex.formats.tiers import given_tiers, own_tiers, seconds
from autolex.formats.transcript import Interval, Tier, Transcript

# A string, in which a quote is doubled; a remark; or any other run of characters.
_TOKEN = re.compile(r'"[^"]*(?:""[^"]*)*"|![^\n]*|[^\s="]+')
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_SHORTEST = 0.001  # seconds. Praat has no grid without length


@dataclass
class GridTier:
    name: str
    start: float
    end: float
    intervals: list[Interval]  # with the empty ones
    has_points: bool = False  # its intervals have no length

    def as_read(self) -> Tier:
        if self.has_points:
            return Tier(self.name, [], points=[(point.start, point.label) for point in self.intervals])
        return Tier(self.name, [(own.start, own.end, own.label) for own in self.intervals if own.label.strip()])


@dataclass
class Grid:
    start: float
    end: float
    tiers: list[GridTier]


def textgrid(transcript: Transcript) -> str:
    """Its own tiers, then the user's. A draft ends with the copies that mark its lines as guesses."""
    found = own_tiers(transcript, voices_apart=False)
    guesses = [tier._replace(name=guess_tier(tier.name)) for tier in found if transcript.by_voice and not tier.parent]
    found += [*given_tiers(transcript, {tier.name for tier in found}), *guesses]
    end = _rounded(max(transcript.duration, _SHORTEST, *(own.end for tier in found for own in tier.intervals)))
    tiers = []
    for tier in found:
        intervals = [Interval(own.label, _rounded(own.start), _rounded(own.end)) for own in tier.intervals]
        tiers.append(
            GridTier(tier.name, 0, end, intervals if tier.points else with_gaps(intervals, 0, end), tier.points)
        )
    return grid_text(Grid(0, end, tiers))


def with_gaps(intervals: list[Interval], start: float, end: float) -> list[Interval]:
    """Praat's intervals cover all of their tier."""
    covering = []
    for interval in [*intervals, Interval("", end, end)]:
        covering += [Interval("", start, interval.start), interval] if start < interval.start else [interval]
        start = interval.end
    return covering[:-1]


def grid_text(grid: Grid) -> str:
    """Praat's long text form."""
    # praatio's tier classes would strip the labels, and refuse an interval without length.
    from praatio.utilities.textgrid_io import getTextgridAsStr

    whole = {"xmin": grid.start, "xmax": grid.end, "tiers": list(map(_praatio_tier, grid.tiers))}
    return getTextgridAsStr(whole, "long_textgrid", includeBlankSpaces=False)


def _praatio_tier(tier: GridTier) -> dict[str, object]:
    head = {"name": tier.name, "xmin": tier.start, "xmax": tier.end}
    if tier.has_points:
        return {**head, "class": "TextTier", "entries": [(point.start, point.label) for point in tier.intervals]}
    return {**head, "class": "IntervalTier", "entries": [(own.start, own.end, own.label) for own in tier.intervals]}


def _rounded(time: float) -> float:
    """To a microsecond, so that no error of rounding leaves a gap between two intervals."""
    return round(float(time), 6)


class _Values:
    def __init__(self, text: str, trigraphs: bool) -> None:
        self.text = text
        self.trigraphs = trigraphs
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
    return [tier.as_read() for tier in parse_grid(text, trigraphs).tiers]


def parse_grid(text: str, trigraphs: bool) -> Grid:
    values = _Values(text, trigraphs)
    if not re.match(r'\s*(File type\s*=\s*)?"ooTextFile', text) or (values.string(), values.string())[1] != "TextGrid":
        raise AutolexError("not a TextGrid in Praat's long or short text form")
    grid = Grid(values.number(), values.number(), [])
    for _ in range(0 if "<absent>" in text[:200] else int(values.number())):
        has_points = values.string() != "IntervalTier"
        tier = GridTier(values.string(), values.number(), values.number(), [], has_points)
        for _ in range(int(values.number())):
            start = values.number()
            end = start if has_points else values.number()
            tier.intervals.append(Interval(values.label(), start, end))
        grid.tiers.append(tier)
    if extra := next(values.tokens, None):
        raise values.unexpected(extra)
    return grid
