"""NIST's CTM: a recording, a channel, a start, a duration and a label, a line each."""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from autolex.base.errors import AutolexError
from autolex.base.files import read_text
from autolex.formats.transcript import Interval


def in_one_token(name: str) -> str:
    """Blanks are written as in a URL, so that no two recordings come to share a name."""
    return re.sub(r"[\s%]|^;", lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), name)


def ctm(name: str, intervals: Iterable[Interval], channel: int = 1) -> str:
    name = in_one_token(name)
    return "".join(
        f"{name} {channel} {i.start:.3f} {i.end - i.start:.3f} {i.label}"
        + ("\n" if i.confidence is None else f" {i.confidence:.3f}\n")
        for i in sorted(intervals, key=lambda interval: interval.start)
    )


def read_ctm(path: Path) -> dict[str, list[Interval]]:
    """By name, in the order of time. Channels are passed over."""
    intervals: dict[str, list[Interval]] = {}
    for name, _, interval in ctm_rows(path):
        intervals.setdefault(unquote(name), []).append(interval)
    return {name: sorted(own, key=lambda interval: interval.start) for name, own in intervals.items()}


def ctm_rows(path: Path, encoding: str | None = None) -> Iterator[tuple[str, str, Interval]]:
    """Each line's name, channel and word. Confidences and ``;;`` remarks are passed over."""
    for number, fields in enumerate(map(str.split, read_text(path, encoding).split("\n")), start=1):
        if not fields or fields[0].startswith(";;"):
            continue
        try:
            name, channel, start, duration, label = fields[:5]
            interval = Interval(label, float(start), float(start) + float(duration))
        except ValueError:
            raise AutolexError(
                f"{path}: line {number}: expected a name, a channel, a start, a duration and a label"
            ) from None
        if not 0 <= interval.start <= interval.end < math.inf:
            raise AutolexError(f"{path}: line {number}: {start} and {duration} are not a start and a duration")
        yield name, channel, interval
