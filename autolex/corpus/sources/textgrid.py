"""Praat's TextGrid, long and short. Both are the same strings and numbers in order; the long form labels them."""

import re
from pathlib import Path

from autolex.corpus import limits
from autolex.corpus.findings import Findings, seconds
from autolex.corpus.sources.tiers import Tier
from autolex.errors import AutolexError
from autolex.files import read_bytes

# A string, in which a quote is doubled; a remark; or any other run of characters.
_TOKEN = re.compile(r'"[^"]*(?:""[^"]*)*"|![^\n]*|[^\s="]+')
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?")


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


def read_textgrid(path: Path, found: Findings) -> list[Tier]:
    """The interval tiers. Points have no length, so their tiers hold no transcript."""
    if read_bytes(path, limits.TIERS_BYTES).startswith(b"ooBinaryFile"):
        raise AutolexError("this is a binary TextGrid; in Praat, choose Save as text file")
    text = found.text(path, limits.TIERS_BYTES)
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
