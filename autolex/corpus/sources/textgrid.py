"""A TextGrid as a source of utterances."""

from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_bytes
from autolex.corpus import limits
from autolex.corpus.findings import Findings
from autolex.formats.textgrid import parse_textgrid
from autolex.formats.transcript import Tier


def read_textgrid(path: Path, found: Findings) -> list[Tier]:
    return parse_textgrid(textgrid_text(path, found), trigraphs="\\" not in found.orthography.signs)


def textgrid_text(path: Path, found: Findings) -> str:
    if read_bytes(path, limits.TIERS_BYTES).startswith(b"ooBinaryFile"):
        raise AutolexError("this is a binary TextGrid; in Praat, choose Save as text file")
    return found.text(path, limits.TIERS_BYTES)
