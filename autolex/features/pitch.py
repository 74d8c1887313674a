"""Pitch and voicing, which carry the tones of a tone language and which cepstra smooth away.

After Ghahremani et al., "A Pitch Extraction Algorithm Tuned for Automatic Speech Recognition": a normalised
cross-correlation at each lag, and a Viterbi search for a smooth track. There is no voicing decision: a ballast in
the denominator flattens the correlation of quiet frames, so that the track passes straight through them.
"""

import numpy as np
import scipy.fft

from autolex.compute.kernels import vector_kernel

_RATE = 4000  # Hz at which correlations are taken
_CUTOFF = 1000  # Hz
_LOWEST = 55  # Hz
_HIGHEST = 440
_CANDIDATES = 128  # pitches, evenly spaced in octaves
_SHIFT = _RATE // 100  # samples
_WINDOW = _RATE // 40
_SOFT_MINIMUM = 10.0  # Hz; makes a period win over its multiples
_JUMP_COST = 4.0  # for a squared change in log pitch from one frame to the next
_LEVEL_FRAMES = 151  # the pitch is measured against its mean over this many frames

_PITCHES = np.geomspace(_LOWEST, _HIGHEST, _CANDIDATES, dtype=np.float32)
_LAGS = np.arange(_RATE // _HIGHEST - 3, _RATE // _LOWEST + 5)
_OFFSETS = _LAGS[:, None] - _RATE / _PITCHES
_INTERPOLATION = (np.sinc(_OFFSETS) * np.sinc(_OFFSETS / 4) * (np.abs(_OFFSETS) < 4)).astype(np.float32)
_JUMPS = _JUMP_COST * np.log(_PITCHES[:, None] / _PITCHES) ** 2


def pitch_features(wave: np.ndarray, sampling_rate: int, frames: int) -> np.ndarray:
    """(frames, 2): voicing, and log pitch relative to the voiced frames nearby."""
    correlation, pitch = track_pitch(wave, sampling_rate, frames)
    weight = np.clip(correlation, 0.05, 1) ** 4

    def nearby(values: np.ndarray) -> np.ndarray:
        return np.convolve(values, np.ones(_LEVEL_FRAMES))[_LEVEL_FRAMES // 2 :][:frames]

    level = nearby(weight * np.log(pitch)) / nearby(weight)
    voicing = 1 - (1.0001 - np.clip(correlation, -1, 1)) ** 0.15  # spreads the values near 1
    return np.column_stack([voicing, np.log(pitch) - level]).astype(np.float32)


def track_pitch(wave: np.ndarray, sampling_rate: int, frames: int) -> tuple[np.ndarray, np.ndarray]:
    """(frames,) correlations at the tracked period, and (frames,) pitches in Hz."""
    low = _low_band(wave, sampling_rate)
    padded = np.pad(low, (2 * _WINDOW, 2 * _WINDOW + max(0, frames * _SHIFT - len(low))))
    products, energies = _correlate(padded, 2 * _WINDOW + (_SHIFT - _WINDOW) // 2, frames, _LAGS)
    ballast = np.float32((0.1 * _WINDOW * low.var()) ** 2 + 1e-6)
    strength = (products / np.sqrt(energies + ballast)) @ _INTERPOLATION
    track = _smoothest(strength * (_SOFT_MINIMUM / _PITCHES - 1), _JUMPS)
    return np.einsum("tl,lt->t", products / np.sqrt(energies + 1e-6), _INTERPOLATION[:, track]), _PITCHES[track]


def _low_band(wave: np.ndarray, sampling_rate: int) -> np.ndarray:
    """The band from below the lowest pitch to the cut-off, at ``_RATE``."""
    seconds = len(wave) // sampling_rate + 1  # whole seconds keep the transforms quick
    spectrum = scipy.fft.rfft(wave.astype(np.float32), seconds * sampling_rate)[: seconds * _RATE // 2 + 1]
    gain = np.interp(np.arange(len(spectrum)) / seconds, [20, _LOWEST, 0.8 * _CUTOFF, 1.2 * _CUTOFF], [0, 1, 1, 0])
    low = scipy.fft.irfft(spectrum * gain.astype(np.float32), seconds * _RATE) * _RATE / sampling_rate
    return low[: len(wave) * _RATE // sampling_rate + 1].astype(np.float32)


@vector_kernel
def _correlate(x: np.ndarray, first: int, frames: int, lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(frames, lags): the product of two windows a lag apart around each frame, and that of their energies."""
    products = np.empty((frames, len(lags)), np.float32)
    energies = np.empty((frames, len(lags)), np.float32)
    for frame in range(frames):
        for index, lag in enumerate(lags):
            start = first + frame * _SHIFT - lag // 2
            a = x[start : start + _WINDOW]
            b = x[start + lag : start + lag + _WINDOW]
            ab = aa = bb = np.float32(0)
            for i in range(_WINDOW):
                ab += a[i] * b[i]
                aa += a[i] * a[i]
                bb += b[i] * b[i]
            products[frame, index] = ab
            energies[frame, index] = aa * bb
    return products, energies


@vector_kernel
def _smoothest(costs: np.ndarray, jumps: np.ndarray) -> np.ndarray:
    """The cheapest track through (frames, candidates) costs, which are overwritten."""
    for frame in range(1, len(costs)):
        _add_cheapest_jumps(costs[frame - 1], float(jumps[0, 1]), costs[frame])
    track = np.empty(len(costs), np.int64)
    track[-1] = costs[-1].argmin()
    for frame in range(len(costs) - 2, -1, -1):
        track[frame] = (costs[frame] + jumps[track[frame + 1]]).argmin()
    return track


@vector_kernel
def _add_cheapest_jumps(before: np.ndarray, step_cost: float, costs: np.ndarray) -> None:
    """A jump costs the square of its length, so the cheapest ones lie on the lower envelope of parabolas.

    Follows Felzenszwalb and Huttenlocher, "Distance Transforms of Sampled Functions".
    """
    size = len(before)
    least = before.min()
    sources = np.zeros(size, np.int64)
    heights = np.empty(size)
    starts = np.empty(size + 1)
    last = 0
    heights[0] = before[0] / step_cost
    starts[0] = -1e30
    for source in range(1, size):
        height = before[source] / step_cost + source * source
        while height - heights[last] <= 2 * (source - sources[last]) * starts[last]:
            last -= 1
        crossing = (height - heights[last]) / (2 * (source - sources[last]))
        last += 1
        sources[last] = source
        heights[last] = height
        starts[last] = crossing
    starts[last + 1] = 1e30
    place = 0
    for target in range(size):
        while starts[place + 1] < target:
            place += 1
        costs[target] += before[sources[place]] - least + step_cost * (target - sources[place]) ** 2
