"""How a draft says which of its lines are the recogniser's guesses.

In ELAN and Praat, a further tier has a copy of each guess. A line is a guess for as long as it equals that copy.
Plain text and subtitles have no room for one, so the last digits of such a file's time are a checksum of its content.
"""

import os
import re
import time
import zlib
from contextlib import suppress
from pathlib import Path

_GUESS_TIER = re.compile(r"(.*)[ _]\(autolex[ _]guess\)", re.DOTALL)  # ELAN may add a number, or forbid blanks
_TICK = 100  # nanoseconds, the finest that every usual file system keeps
_PERIOD = 10**9  # ticks


def guess_tier(name: str) -> str:
    return f"{name} (autolex guess)"


def guessed_tier(name: str) -> str | None:
    """The tier whose guesses a tier of this name holds, if it holds any."""
    return match[1] if (match := _GUESS_TIER.match(name)) else None


def stamp_as_guess(path: Path) -> None:
    """Its time moves back by at most 100 seconds. Saving the file again takes the stamp away."""
    now = time.time_ns() // _TICK
    stamp = _TICK * (now - (now - _checksum(path)) % _PERIOD)
    with suppress(OSError):  # some shared folders let no time be set
        os.utime(path, ns=(stamp, stamp))


def is_stamped_as_guess(path: Path) -> bool:
    return path.stat().st_mtime_ns // _TICK % _PERIOD == _checksum(path)


def _checksum(path: Path) -> int:
    return zlib.crc32(b"autolex" + path.read_bytes()) % _PERIOD
