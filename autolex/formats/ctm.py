"""NIST's CTM: a recording, a channel, a start, a duration and a label, a line each."""

import re
from collections.abc import Iterable

from autolex.formats.transcript import Interval


def ctm(name: str, intervals: Iterable[Interval]) -> str:
    """Blanks in the name are written as in a URL, so that no two recordings come to share one."""
    name = re.sub(r"[\s%]|^;", lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), name)
    return "".join(
        f"{name} 1 {i.start:.3f} {i.end - i.start:.3f} {i.label}"
        + ("\n" if i.confidence is None else f" {i.confidence:.3f}\n")
        for i in sorted(intervals, key=lambda interval: interval.start)
    )
