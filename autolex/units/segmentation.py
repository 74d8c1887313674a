"""Cutting speech where its spectrum changes.

Goussard and Niesler, "Automatic discovery of subword units and pronunciations for automatic speech
recognition using TIMIT", equation 1:

    D(i) = log E(v[i]) * angle((v[i-2] + v[i-1]) / 2, (v[i+1] + v[i+2]) / 2)

Boundaries are the peaks of D above a threshold, after smoothing with a nine-point Hanning window. Its width
sets the segments' length, whatever the corpus. The two zeros at its ends count among the nine: that gives the paper's
110 ms, whereas nine points above zero give 130.

The paper gives no scale for the log energy. It used HTK, whose default is taken here: 1 at the
utterance's loudest frame, a tenth less for each nat below, with a floor 50 dB down.
"""

import numpy as np

from autolex.features.frontend import dithered, with_deltas
from autolex.features.mfcc import mfcc

_WINDOW = np.hanning(9) / np.hanning(9).sum()
_FLOOR = 50 * np.log(10) / 10


def segmentation_features(samples: np.ndarray, sampling_rate: int) -> np.ndarray:
    """The paper's 39 features over 20 ms windows. The first is the log energy."""
    wave = dithered(samples, sampling_rate, 1.0)
    static = mfcc(wave, sampling_rate, cepstra=13, mel_bins=23, window_ms=20, energy=True)
    static[:, 0] = 1 - np.minimum(static[:, 0].max() - static[:, 0], _FLOOR) / 10
    return with_deltas(static)


def spectral_change(features: np.ndarray) -> np.ndarray:
    """(frames,) the smoothed D."""
    v = np.pad(features, ((2, 2), (0, 0)), mode="edge").astype(np.float64)
    before = v[:-4] + v[1:-3]
    after = v[3:-1] + v[4:]
    norms = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
    angle = np.arccos(np.clip((before * after).sum(axis=1) / np.maximum(norms, 1e-20), -1, 1))
    return np.convolve(np.pad(features[:, 0] * angle, 4, mode="edge"), _WINDOW, mode="valid")


def boundaries(change: np.ndarray, threshold: float) -> np.ndarray:
    """(segments + 1,) frames, from 0 to the utterance's length."""
    inner = change[1:-1]
    peaks = np.flatnonzero((inner > change[:-2]) & (inner >= change[2:]) & (inner > threshold)) + 1
    return np.array([0, *peaks, len(change)])
