"""What a user's ELAN file and TextGrid have in common, as things that drafts are written into."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from autolex.formats.transcript import Interval, Tier


@dataclass(frozen=True)
class Blank:
    """An annotation without text. Times are in seconds of the audio."""

    tier: int  # its place among the document's
    start: float
    end: float


class Document(Protocol):
    """Nothing that the user has typed is changed. All text that is put in is marked as a guess."""

    @property
    def tiers(self) -> list[Tier]: ...

    def independent_tiers(self) -> list[int]:
        """The places of those that have intervals of their own."""

    def blanks(self, tiers: Sequence[int]) -> list[Blank]: ...

    def fill(self, blank: Blank, text: str, lines: Sequence[Interval]) -> None:
        """``lines`` are the same text, in its stretches between pauses."""

    def add_line(self, tier: int, line: Interval) -> None: ...

    def clear(self, duration: float) -> None:
        """Leave only the tiers and their types, for a recording of that length."""

    def text(self, audio: Path, folder: Path) -> str:
        """Of the file, which is to lie in that folder."""
