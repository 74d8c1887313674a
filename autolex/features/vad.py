"""Voice activity detection (VAD): which frames of a recording hold speech. It needs no model and no transcript.

Speech rises and falls several times a second, and a background does not. So each band's noise floor is the
morphological opening of its level: the highest curve below it that holds still for ``NOISE_FRAMES``. That follows hum,
hiss and traffic at any loudness, and the steps where they start and stop. A burst is speech if it stands above the
floor, and is not much fainter than the bursts around it.

Music, and other sounds that come and go as speech does, pass for speech. A note held for longer than that does not.
"""

from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

FULL_SCALE = 32768
NOISE_FRAMES = 151
MARGIN = 25  # frames of a pause that stay with the speech on either side
_BAND_EDGES = (100, 350, 650, 1000, 1400, 1900, 2500, 3200, 4000)  # Hz
_SMOOTHING = 7  # frames
_ONSET = 6.0  # decibels above the floor, over the bands, that a burst reaches
_OFFSET = 3.8  # and at which it ends
_RANGE = 32.0  # decibels below the loud frames nearby at which a frame is no longer speech
_NEARBY = 101  # frames of bursts
_STRIDE = 10  # how far apart those are
_DIGITAL_SILENCE = -7.0  # decibels
_DROPOUT = 15  # frames
_BLOCK = 1024  # frames transformed at a time

Runs = tuple[tuple[int, int], ...]  # the first frame and the end of each


def band_powers(samples: np.ndarray, sampling_rate: int, frames: int) -> np.ndarray:
    """(frames, bands) over 20 ms around each frame's centre, in squared 16-bit steps."""
    shift = sampling_rate // 100
    window, bands = _tables(sampling_rate)
    wave = np.asarray(samples[: frames * shift] if len(samples) else np.zeros(1), np.float32)
    padded = np.pad(wave, (shift // 2, (frames + 1) * shift - len(wave)), mode="symmetric")
    windows = sliding_window_view(padded, len(window))[::shift][:frames]
    powers = np.empty((frames, bands.shape[1]), np.float32)
    for start in range(0, frames, _BLOCK):
        spectrum = scipy.fft.rfft(windows[start : start + _BLOCK] * window)
        powers[start : start + _BLOCK] = (spectrum.real**2 + spectrum.imag**2) @ bands
    return powers


@cache
def _tables(sampling_rate: int) -> tuple[np.ndarray, np.ndarray]:
    """A Hann window, and the (frequencies, bands) matrix that sums a power spectrum to mean squares."""
    size = 2 * (sampling_rate // 100)
    window = np.hanning(size + 1)[:-1]
    hertz = scipy.fft.rfftfreq(size, 1 / sampling_rate)[:, None]
    member = (hertz >= _BAND_EDGES[:-1]) & (hertz < _BAND_EDGES[1:])
    scale = 2 * FULL_SCALE**2 / (size * (window**2).sum())
    return window.astype(np.float32), (scale * member[:, member.any(axis=0)]).astype(np.float32)


def decibels(power: np.ndarray) -> np.ndarray:
    """Above one 16-bit step. What rounding to 16 bits can cause counts as nothing."""
    return 10 * np.log10(np.maximum(power, 0) + 0.1)


def find_speech(powers: np.ndarray) -> np.ndarray:
    """(frames,) True for speech, from ``band_powers``."""
    smoothed = ndimage.uniform_filter1d(powers.astype(float), _SMOOTHING, axis=0)
    levels = decibels(smoothed)
    trusted = np.where(_near_dropouts(powers)[:, None], levels.max(), levels)
    floor = ndimage.grey_opening(trusted, size=(NOISE_FRAMES, 1), mode="mirror")
    excess = np.sqrt(np.mean(np.maximum(levels - floor, 0) ** 2, axis=1))
    bursts = ndimage.binary_propagation(excess > _ONSET, mask=excess > _OFFSET)
    loudness = decibels(smoothed.sum(axis=1))
    if not bursts.any():  # in so short a clip, a steady sound may be a vowel that was cut tightly
        return (loudness > 0) & (len(powers) < NOISE_FRAMES)
    loud = loud_nearby(loudness[bursts][::_STRIDE])
    speech = bursts.copy()
    speech[bursts] = loudness[bursts] > np.repeat(loud, _STRIDE)[: bursts.sum()] - _RANGE
    return speech


def loud_nearby(loudness: np.ndarray) -> np.ndarray:
    """The 90th percentile around each value. Unpadded, SciPy's filter reads past an array shorter than its window."""
    half = _NEARBY // 2
    padded = np.pad(loudness, half, mode="symmetric")
    return ndimage.percentile_filter(padded, 90, _NEARBY)[half:-half]


def _near_dropouts(powers: np.ndarray) -> np.ndarray:
    """(frames,) True around a moment of digital silence, as recorders and joins leave. It is not the noise floor."""
    silent = decibels(powers.sum(axis=1)) < _DIGITAL_SILENCE
    brief = silent & ~ndimage.grey_opening(silent, _DROPOUT)
    return ndimage.maximum_filter1d(brief, _SMOOTHING + 2)


def with_margins(speech: np.ndarray) -> np.ndarray:
    """(frames,) True for what a model gets to hear: the speech, and the edges of its pauses."""
    return ndimage.maximum_filter1d(speech, 2 * MARGIN + 1)


def heard_frames(speech: np.ndarray) -> np.ndarray:
    """``with_margins``, for an utterance of a corpus. One in which no speech is found is kept whole."""
    return with_margins(speech) | ~speech.any()


def true_runs(mask: np.ndarray) -> Runs:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return tuple(zip(edges[::2], edges[1::2], strict=True))


def frames_in(runs: Runs) -> np.ndarray:
    return np.concatenate([np.zeros(0, int), *(np.arange(start, end) for start, end in runs)])
