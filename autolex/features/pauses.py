"""Cutting a long recording at its pauses, by loudness alone."""

import numpy as np

from autolex.features.frontend import FULL_SCALE

LONGEST_WHOLE = 2000  # frames. A recording up to this length is one piece
_LONGEST_PIECE, _SHORTEST_PIECE = 1500, 200
_PAUSE = 60  # quiet frames in a row at which a long recording is always cut
_MARGIN = 25  # of a pause, that stay with the speech on either side
_SMOOTHING = 21  # frames; longer than the closure of a stop
_DIGITAL_SILENCE = 0.0  # decibels: a mean square of one 16-bit step
_ABOVE_NOISE, _BELOW_SPEECH = 6.0, 15.0  # decibels. A quiet frame is within the one, and beyond the other


def frame_power(samples: np.ndarray, sampling_rate: int, frames: int) -> np.ndarray:
    """(frames,) the variance of each 10 ms, in 16-bit steps."""
    size = sampling_rate // 100
    whole = np.pad(samples[: frames * size], (0, max(0, frames * size - len(samples))))
    return whole.reshape(frames, size).var(axis=1, dtype=np.float64) * FULL_SCALE**2


def find_pieces(power: np.ndarray) -> list[tuple[int, int]]:
    """The first frame and the end of each piece. The middles of long pauses are in none, nor is a silent file.

    Only what is as quiet as the recording's background is left out. Where noise hides the pauses, everything is
    kept, and cut at its quietest points.
    """
    window = np.ones(_SMOOTHING) / _SMOOTHING
    level = 10 * np.log10(np.convolve(np.pad(power, _SMOOTHING // 2, mode="edge"), window, "valid") + 1e-3)
    if level.max() <= _DIGITAL_SILENCE:
        return []
    if len(power) <= LONGEST_WHOLE:
        return [(0, len(power))]
    noise, speech = np.percentile(level, [5, 99.5])
    threshold = max(min(noise + _ABOVE_NOISE, speech - _BELOW_SPEECH), _DIGITAL_SILENCE)
    loud = np.flatnonzero(level > threshold)
    breaks = np.flatnonzero(np.diff(loud) > _PAUSE)
    starts, ends = loud[np.append(0, breaks + 1)] - _MARGIN, loud[np.append(breaks, -1)] + 1 + _MARGIN
    agenda = list(zip(np.maximum(starts, 0).tolist(), np.minimum(ends, len(power)).tolist(), strict=True))
    pieces = []
    while agenda:
        start, end = agenda.pop()
        if end - start <= _LONGEST_PIECE:
            pieces.append((start, end))
        else:
            cut = start + _SHORTEST_PIECE + int(level[start + _SHORTEST_PIECE : end - _SHORTEST_PIECE].argmin())
            agenda += [(start, cut), (cut, end)]
    return sorted(pieces)
