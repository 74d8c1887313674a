"""Moving an alignment's boundaries to where a phonetician would put them.

A recogniser's states see 30 ms to each side, and are tied in context. So they learn their neighbours' edges, and the
pause beside a word, and words come out too long. Two things mend that, and their errors differ, so the mean is taken:

- Each boundary is moved to the point at which the cepstra change from one unit's to the next's, in this very utterance.
- Monophones of plain features align the same words. They recognise badly, but have less to gain from a neighbour.
"""

from collections.abc import Sequence

import numpy as np

from autolex.features.dataset import Span
from autolex.lang.hmm import SILENCE

_NEARBY = 10  # frames beside a boundary that show what a unit or a pause sounds like
_INTO_PAUSE = 2  # frames by which a boundary may move that way
_INTO_UNIT = 4  # and by which one between two units may move
_AGREEMENT = 12  # frames. Another opinion that is further off is taken for an error

Word = list[Span]  # its units


def sharpened(units: Sequence[Span], statics: np.ndarray) -> list[Span]:
    """``units`` cover all frames of the (frames, dim) normalised static features, and include silence."""
    bounds = [unit.start for unit in units] + [units[-1].end]
    frames = len(statics)
    pause = [unit.label == SILENCE for unit in units]
    for i in range(1, len(units)):
        before, edge, after = bounds[i - 1 : i + 2]
        if pause[i - 1] and not pause[i]:
            bounds[i] = _onset(statics, before, edge, after)
        elif pause[i] and not pause[i - 1]:
            bounds[i] = frames - _onset(statics[::-1], frames - after, frames - edge, frames - before)
    for i in range(1, len(units)):
        if not pause[i - 1] and not pause[i]:
            bounds[i] = _transition(statics, *bounds[i - 1 : i + 2])
    return [Span(unit.label, bounds[i], bounds[i + 1]) for i, unit in enumerate(units)]


def _onset(x: np.ndarray, pause_start: int, edge: int, unit_end: int) -> int:
    """The change point between the mean of a pause and that of the later half of the unit after it."""
    pause = x[max(pause_start, edge - _NEARBY) : edge].mean(axis=0)
    unit = x[(edge + unit_end) // 2 : unit_end].mean(axis=0)
    first = max(pause_start + 1, edge - _INTO_PAUSE)
    return first + _change_point(x[first : unit_end - 1], pause, unit)


def _transition(x: np.ndarray, start: int, edge: int, end: int) -> int:
    """The change point between the means of two units. Each mean leaves out the quarter at the boundary."""
    left_end = edge - (edge - start) // 4
    right_start = edge + (end - edge) // 4
    left = x[max(start, left_end - _NEARBY) : left_end].mean(axis=0)
    right = x[right_start : min(end, right_start + _NEARBY)].mean(axis=0)
    first = max(start + 1, edge - _INTO_UNIT)
    last = min(end - 1, edge + _INTO_UNIT)
    return first + _change_point(x[first:last], left, right)


def _change_point(x: np.ndarray, left: np.ndarray, right: np.ndarray) -> int:
    """How many of the frames go to the left mean, for the least squared error."""
    cost_on_left = ((x - left) ** 2).sum(axis=1) - ((x - right) ** 2).sum(axis=1)
    return int(np.append(0, np.cumsum(cost_on_left)).argmin())


def averaged(words: Sequence[Word], *others: Sequence[Word]) -> list[Word]:
    """The mean with other alignments of the same words. Of a word that has other units there, only the edges count."""
    opinions: dict[int, list[int]] = {frame: [] for word in words for unit in word for frame in unit[1:]}
    for word, other in (pair for alignment in others for pair in zip(words, alignment, strict=True)):
        pairs = [(word[0].start, other[0].start), (word[-1].end, other[-1].end)]
        if [unit.label for unit in word] == [unit.label for unit in other]:
            pairs += [(unit.start, twin.start) for unit, twin in zip(word[1:], other[1:], strict=True)]
        for own, second in pairs:
            if abs(second - own) <= _AGREEMENT:
                opinions[own].append(second)
    moved = {}
    frames = sorted(opinions)
    earliest = 0
    for frame, following in zip(frames, [*frames[1:], np.inf], strict=True):
        wanted = round(np.mean([frame, *opinions[frame]]))
        moved[frame] = int(max(earliest, min(wanted, following - 1)))  # so that no unit is left without a frame
        earliest = moved[frame] + 1
    return [[Span(label, moved[start], moved[end]) for label, start, end in word] for word in words]
