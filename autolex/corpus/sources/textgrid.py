"""A TextGrid as a source of utterances."""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_bytes
from autolex.corpus import limits
from autolex.corpus.audio import audio_info
from autolex.corpus.findings import Findings
from autolex.formats.textgrid import parse_grid
from autolex.formats.transcript import Tier

_SAME_LENGTH = 0.05  # seconds


def read_textgrid(path: Path, found: Findings, audio: Path | None = None) -> list[Tier]:
    """A part that Praat has extracted with its times preserved starts late, and is as long as its ``audio``."""
    grid = parse_grid(textgrid_text(path, found), trigraphs="\\" not in found.orthography.signs)
    tiers = [tier.as_read() for tier in grid.tiers]
    if abs(grid.start) <= _SAME_LENGTH or audio is None:
        return tiers
    if abs(grid.end - grid.start - audio_info(audio).duration) > _SAME_LENGTH:
        return tiers
    found.note(path, f"it starts at {grid.start:g} s and is as long as its audio, so its times are moved to start at 0")
    return [_moved(tier, -grid.start) for tier in tiers]


def _moved(tier: Tier, by: float) -> Tier:
    intervals = [(round(start + by, 6), round(end + by, 6), text) for start, end, text in tier.intervals]
    return replace(tier, intervals=intervals, points=[(round(time + by, 6), text) for time, text in tier.points])


def textgrid_text(path: Path, found: Findings) -> str:
    if read_bytes(path, limits.TIERS_BYTES).startswith(b"ooBinaryFile"):
        raise AutolexError("this is a binary TextGrid; in Praat, choose Save as text file")
    return found.text(path, limits.TIERS_BYTES)
