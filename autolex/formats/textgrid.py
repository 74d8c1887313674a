"""Praat's TextGrid, long and short. Both are the same strings and numbers in order; the long form labels them."""

import re
from functools import cache
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.formats.tiers import TranscriptTier, seconds, tiers
from autolex.formats.transcript import Tier, Transcript

# A string, in which a quote is doubled; a remark; or any other run of characters.
_TOKEN = re.compile(r'"[^"]*(?:""[^"]*)*"|![^\n]*|[^\s="]+')
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_SHORTEST = 0.001  # seconds. Praat has no grid without length


def textgrid(transcript: Transcript) -> str:
    """Praat's long text form."""
    # praatio's tier classes would strip the labels, and refuse an interval without length.
    from praatio.utilities.textgrid_io import getTextgridAsStr

    found = tiers(transcript)
    ends = [interval.end for tier in found for interval in tier.intervals]
    extent = {"xmin": 0, "xmax": _rounded(max(transcript.duration, _SHORTEST, *ends))}
    grid = {**extent, "tiers": [extent | _praatio_tier(tier) for tier in found]}
    return getTextgridAsStr(grid, "long_textgrid", includeBlankSpaces=True, minimumIntervalLength=0)


def _praatio_tier(tier: TranscriptTier) -> dict[str, object]:
    if tier.points:
        points = [(_rounded(point.start), point.label) for point in tier.intervals]
        return {"class": "TextTier", "name": tier.name, "entries": points}
    intervals = [(_rounded(interval.start), _rounded(interval.end), interval.label) for interval in tier.intervals]
    return {"class": "IntervalTier", "name": tier.name, "entries": intervals}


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
    values = _Values(text, trigraphs)
    if not re.match(r'\s*(File type\s*=\s*)?"ooTextFile', text) or (values.string(), values.string())[1] != "TextGrid":
        raise AutolexError("not a TextGrid in Praat's long or short text form")
    values.number()  # the start
    values.number()  # and the end
    tiers = []
    for _ in range(0 if "<absent>" in text[:200] else int(values.number())):
        kind = values.string()
        name = values.string()
        values.number()  # the tier's start
        values.number()  # and its end
        count = int(values.number())
        if kind == "IntervalTier":
            intervals = [(values.number(), values.number(), values.label()) for _ in range(count)]
            tiers.append(Tier(name, [interval for interval in intervals if interval[2].strip()]))
        else:
            tiers.append(Tier(name, [], points=[(values.number(), values.label()) for _ in range(count)]))
    if extra := next(values.tokens, None):
        raise values.unexpected(extra)
    return tiers
