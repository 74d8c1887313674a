"""Kaldi's MFCC, computed for many frames at once. The tests hold it to kaldi-native-fbank's values."""

from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

_PREEMPHASIS = np.float32(0.97)
_LOWEST = 20  # Hz
_LIFTER = 22
_FLOOR = np.finfo(np.float32).eps
_BLOCK = 256  # frames at a time, to stay in the cache


def mfcc(
    wave: np.ndarray, sampling_rate: int, cepstra: int, mel_bins: int, window_ms: int = 25, energy: bool = False
) -> np.ndarray:
    """(frames, cepstra). With ``energy``, the log energy takes the place of the first cepstrum."""
    shift, size = sampling_rate // 100, sampling_rate * window_ms // 1000
    count = (len(wave) + shift // 2) // shift
    padded = np.pad(np.asarray(wave, np.float32), size, mode="symmetric")
    frames = sliding_window_view(padded, size)[size + shift // 2 - size // 2 :: shift][:count]
    window, filters, cosines = _tables(sampling_rate, size, cepstra, mel_bins)
    result = np.empty((count, cepstra), np.float32)
    for start in range(0, count, _BLOCK):
        x = frames[start : start + _BLOCK]
        x = x - x.mean(axis=1, keepdims=True)
        emphasised = np.zeros((len(x), 2 * len(filters)), np.float32)
        np.multiply(
            x[:, 1:] - _PREEMPHASIS * x[:, :-1], window[1:], out=emphasised[:, 1:size]
        )  # the window begins at 0
        spectrum = scipy.fft.rfft(emphasised)[:, :-1]
        power = spectrum.real**2 + spectrum.imag**2
        result[start : start + _BLOCK] = np.log(np.maximum(power @ filters, _FLOOR)) @ cosines
        if energy:
            result[start : start + _BLOCK, 0] = np.log(np.maximum((x * x).sum(axis=1), _FLOOR))
    return result


@cache
def _tables(sampling_rate: int, size: int, cepstra: int, mel_bins: int) -> tuple[np.ndarray, ...]:
    """Povey's window, the (frequencies, bins) mel filters, and the (bins, cepstra) cosine transform with its lifter."""

    def mel(hertz: np.ndarray | float) -> np.ndarray:
        return 1127 * np.log1p(np.divide(hertz, 700))

    length = 1 << (size - 1).bit_length()
    edges, width = np.linspace(mel(_LOWEST), mel(sampling_rate / 2), mel_bins + 2, retstep=True)
    distances = np.abs(mel(np.arange(length // 2) * sampling_rate / length)[:, None] - edges[1:-1])
    lifter = 1 + _LIFTER / 2 * np.sin(np.pi * np.arange(cepstra) / _LIFTER)
    cosines = scipy.fft.dct(np.eye(mel_bins), norm="ortho")[:, :cepstra] * lifter
    tables = np.hanning(size) ** 0.85, np.maximum(1 - distances / width, 0), cosines
    return tuple(table.astype(np.float32) for table in tables)
