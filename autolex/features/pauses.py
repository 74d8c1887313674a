"""Cutting a long recording at its pauses."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from autolex.features.vad import true_runs, with_margins

_LONGEST_PIECE = 1500  # frames
_SHORTEST_PIECE = 200
_SMOOTHING = 21  # frames; longer than the closure of a stop


def find_pieces(speech: np.ndarray, power: np.ndarray) -> list[tuple[int, int]]:
    """The first frame and the end of each piece, from (frames,) VAD decisions and powers.

    The middles of long pauses are in none. Speech that goes on for too long is cut at its quietest points.
    """
    level = uniform_filter1d(power.astype(float), _SMOOTHING)
    agenda = list(true_runs(with_margins(speech)))
    pieces = []
    while agenda:
        start, end = agenda.pop()
        if end - start <= _LONGEST_PIECE:
            pieces.append((start, end))
        else:
            cut = start + _SHORTEST_PIECE + int(level[start + _SHORTEST_PIECE : end - _SHORTEST_PIECE].argmin())
            agenda += [(start, cut), (cut, end)]
    return sorted(pieces)
