"""Moving an alignment's boundaries to where a phonetician would put them.

A recogniser's states see 30 ms to each side, and are tied in context. So the first and last states of a word learn the
pause beside it, and words come out too long. Two things mend that, and their errors differ, so their mean is taken:

- Each edge of a pause is moved to the point at which the cepstra change from the pause's to the unit's.
- Monophones of plain features align the same words. They recognise badly, but have nothing to gain from a pause.
"""

from collections.abc import Sequence

import numpy as np

from autolex.features.dataset import Span
from autolex.hmm import SILENCE

_PAUSE_FRAMES = 10  # beside an edge, that show what the pause sounds like
_INTO_PAUSE = 2  # frames by which an edge may move that way
_AGREEMENT = 12  # frames. A second opinion that is further off is taken for an error

Word = list[Span]  # its units


def with_sharp_pauses(units: Sequence[Span], statics: np.ndarray) -> list[Span]:
    """``units`` cover all frames of the (frames, dim) normalised static features, and include silence."""
    bounds, frames = [unit.start for unit in units] + [units[-1].end], len(statics)
    pause = [unit.label == SILENCE for unit in units]
    for i in range(1, len(units)):
        before, edge, after = bounds[i - 1 : i + 2]
        if pause[i - 1] and not pause[i]:
            bounds[i] = _onset(statics, before, edge, after)
        elif pause[i] and not pause[i - 1]:
            bounds[i] = frames - _onset(statics[::-1], frames - after, frames - edge, frames - before)
    return [Span(unit.label, bounds[i], bounds[i + 1]) for i, unit in enumerate(units)]


def _onset(x: np.ndarray, pause_start: int, edge: int, unit_end: int) -> int:
    """The change point between the mean of a pause and that of the later half of the unit after it."""
    pause = x[max(pause_start, edge - _PAUSE_FRAMES) : edge].mean(axis=0)
    unit = x[(edge + unit_end) // 2 : unit_end].mean(axis=0)
    first = max(pause_start + 1, edge - _INTO_PAUSE)
    between = x[first : unit_end - 1]
    cost_as_pause = ((between - pause) ** 2).sum(axis=1) - ((between - unit) ** 2).sum(axis=1)
    return first + int(np.append(0, np.cumsum(cost_as_pause)).argmin())


def averaged(words: Sequence[Word], others: Sequence[Word]) -> list[Word]:
    """Halfway to another alignment of the same words. Of a word that has other units there, only the edges count."""
    opinions: dict[int, list[int]] = {frame: [] for word in words for unit in word for frame in unit[1:]}
    for word, other in zip(words, others, strict=True):
        pairs = [(word[0].start, other[0].start), (word[-1].end, other[-1].end)]
        if [unit.label for unit in word] == [unit.label for unit in other]:
            pairs += [(unit.start, twin.start) for unit, twin in zip(word[1:], other[1:], strict=True)]
        for own, second in pairs:
            opinions[own] += [second] if abs(second - own) <= _AGREEMENT else []
    moved, frames, earliest = {}, sorted(opinions), 0
    for frame, following in zip(frames, [*frames[1:], np.inf], strict=True):
        wanted = round((frame + np.mean(opinions[frame] or frame)) / 2)
        moved[frame] = int(max(earliest, min(wanted, following - 1)))  # so that no unit is left without a frame
        earliest = moved[frame] + 1
    return [[Span(label, moved[start], moved[end]) for label, start, end in word] for word in words]
