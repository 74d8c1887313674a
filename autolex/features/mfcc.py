"""Kaldi's MFCC. Many frames are transformed at once, which is several times as fast as Kaldi's own loop."""

from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from autolex.base.errors import AutolexError

_BLOCK = 128  # frames at a time, to stay in the cache
_SHIFT_MS = 10
_PREEMPHASIS = np.float32(0.97)
_LOWEST = 20  # Hz
_LIFTER = 22
_FLOOR = np.finfo(np.float32).eps


def mfcc(
    wave: np.ndarray, sampling_rate: int, cepstra: int, mel_bins: int, window_ms: int = 25, energy: bool = False
) -> np.ndarray:
    """(frames, cepstra), centred as by ``snip_edges=false``. With ``energy``, that replaces the first cepstrum."""
    if cepstra > mel_bins:
        raise AutolexError(f"features.yaml: there cannot be {cepstra} cepstra from {mel_bins} mel bins")
    frames = _frames(wave.astype(np.float32), sampling_rate * window_ms // 1000, sampling_rate * _SHIFT_MS // 1000)
    length = frames.shape[1]
    size = 1 << (length - 1).bit_length()
    window = (np.hanning(length) ** 0.85).astype(np.float32)  # Povey's
    banks = _mel_banks(sampling_rate, size, mel_bins)
    features = np.empty((len(frames), cepstra), np.float32)
    for start in range(0, len(frames), _BLOCK):
        x = frames[start : start + _BLOCK]
        x = x - x.mean(axis=1, keepdims=True)
        emphasised = np.zeros((len(x), size), np.float32)  # the window is zero at a frame's first sample
        emphasised[:, 1:length] = (x[:, 1:] - _PREEMPHASIS * x[:, :-1]) * window[1:]
        spectrum = scipy.fft.rfft(emphasised)
        power = spectrum.real**2 + spectrum.imag**2
        features[start : start + _BLOCK] = np.log(np.maximum(power @ banks, _FLOOR)) @ _cosines(mel_bins, cepstra)
        if energy:
            features[start : start + _BLOCK, 0] = np.log(np.maximum((x * x).sum(axis=1), _FLOOR))
    return features


def _frames(wave: np.ndarray, length: int, shift: int) -> np.ndarray:
    """(frames, length), as a view. Beyond its ends the wave is mirrored."""
    count = (len(wave) + shift // 2) // shift
    if not count:
        return np.empty((0, length), np.float32)
    first = length + shift // 2 - length // 2
    return sliding_window_view(np.pad(wave, length, "symmetric"), length)[first::shift][:count]


@cache
def _mel_banks(sampling_rate: int, size: int, mel_bins: int) -> np.ndarray:
    """(size // 2 + 1, mel_bins) triangles, evenly spaced in mels up to half the sampling rate."""
    edges = np.linspace(_mels(_LOWEST), _mels(sampling_rate / 2), mel_bins + 2)
    distances = np.abs(_mels(np.fft.rfftfreq(size, 1 / sampling_rate))[:, None] - edges[1:-1])
    banks = np.maximum(1 - distances / (edges[1] - edges[0]), 0).astype(np.float32)
    if not banks.any(axis=0).all():
        raise AutolexError(f"features.yaml: there cannot be {mel_bins} mel bins at {sampling_rate} Hz")
    return banks


def _mels(hertz: float | np.ndarray) -> np.ndarray:
    return 1127 * np.log1p(np.asarray(hertz) / 700)


@cache
def _cosines(mel_bins: int, cepstra: int) -> np.ndarray:
    """(mel_bins, cepstra): the DCT, and the lifter."""
    lifter = 1 + _LIFTER / 2 * np.sin(np.pi * np.arange(cepstra) / _LIFTER)
    return (scipy.fft.dct(np.eye(mel_bins), norm="ortho")[:, :cepstra] * lifter).astype(np.float32)
