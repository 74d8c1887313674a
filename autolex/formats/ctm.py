"""NIST's CTM: a recording, a channel, a start, a duration and a label, a line each."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from autolex.base.errors import AutolexError
from autolex.base.files import read_rows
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
    """By name, in the order of time. Channels, confidences and ``;;`` remarks are passed over."""
    intervals: dict[str, list[Interval]] = {}
    for number, fields in read_rows(path):
        if fields[0].startswith(";;"):
            continue
        try:
            name, _, start, duration, label = fields[:5]
            interval = Interval(label, float(start), float(start) + float(duration))
        except ValueError:
            raise AutolexError(
                f"{path}: line {number}: expected a name, a channel, a start, a duration and a label"
            ) from None
        if not 0 <= interval.start <= interval.end < math.inf:
            raise AutolexError(f"{path}: line {number}: {start} and {duration} are not a start and a duration")
        intervals.setdefault(unquote(name), []).append(interval)
    return {name: sorted(own, key=lambda interval: interval.start) for name, own in intervals.items()}
