"""A user's TextGrid, into which drafts are written."""

from collections.abc import Sequence
from pathlib import Path

from autolex.formats.documents import Blank
from autolex.formats.guesses import guess_tier
from autolex.formats.textgrid import Grid, GridTier, grid_text, with_gaps
from autolex.formats.transcript import Interval, Tier

_LONGEST_LINE = 20  # seconds. A longer blank is taken for a part of the recording that is not yet divided


class TextGridDocument:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @property
    def tiers(self) -> list[Tier]:
        return [tier.as_read() for tier in self.grid.tiers]

    def independent_tiers(self) -> list[int]:
        return [place for place, tier in enumerate(self.grid.tiers) if not tier.has_points]

    def blanks(self, tiers: Sequence[int]) -> list[Blank]:
        """While one speaker talks, the other's tier has a blank too. The speech is theirs whose interval is shorter."""
        chosen = {place: self.grid.tiers[place] for place in tiers if not self.grid.tiers[place].has_points}
        typed = [(own.start, own.end) for tier in chosen.values() for own in tier.intervals if own.label.strip()]
        empty = [
            Blank(p, own.start, own.end) for p, t in chosen.items() for own in t.intervals if not own.label.strip()
        ]
        blanks = []
        for blank in sorted(empty, key=lambda blank: blank.end - blank.start):
            taken = sum(max(0.0, min(end, blank.end) - max(start, blank.start)) for start, end in typed)
            if 2 * taken < blank.end - blank.start:
                blanks.append(blank)
                typed.append((blank.start, blank.end))
        return sorted(blanks, key=lambda blank: blank.start)

    def fill(self, blank: Blank, text: str, lines: Sequence[Interval]) -> None:
        for line in lines if blank.end - blank.start > _LONGEST_LINE else [Interval(text, blank.start, blank.end)]:
            self.add_line(blank.tier, Interval(line.label, max(line.start, blank.start), min(line.end, blank.end)))

    def add_line(self, tier: int, line: Interval) -> None:
        own = self.grid.tiers[tier]
        for target in (own, self._guesses(own)):
            target.intervals = _with_line(target.intervals, line)

    def clear(self, duration: float) -> None:
        blank = with_gaps([], 0, duration)
        tiers = [GridTier(t.name, 0, duration, [] if t.has_points else blank, t.has_points) for t in self.grid.tiers]
        self.grid = Grid(0, duration, tiers)

    def text(self, audio: Path, folder: Path) -> str:
        return grid_text(self.grid)

    def _guesses(self, tier: GridTier) -> GridTier:
        """It is added if it is not there."""
        name = guess_tier(tier.name)
        if not any(own.name == name and not own.has_points for own in self.grid.tiers):
            self.grid.tiers.append(GridTier(name, tier.start, tier.end, with_gaps([], tier.start, tier.end)))
        return next(own for own in self.grid.tiers if own.name == name and not own.has_points)


def _with_line(intervals: list[Interval], line: Interval) -> list[Interval]:
    """Those that it overlaps keep what lies outside it."""
    before = [Interval(own.label, own.start, min(own.end, line.start)) for own in intervals if own.start < line.start]
    after = [Interval(own.label, max(own.start, line.end), own.end) for own in intervals if own.end > line.end]
    return [*before, line, *after]
