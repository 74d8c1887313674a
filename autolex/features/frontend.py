"""Samples to feature vectors, one every 10 ms. Frame ``t`` is centred on ``(t + 0.5) * 10 ms``."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import kaldi_native_fbank as knf
import numpy as np

from autolex.config import Amount, Count

FRAME_SHIFT = 0.01
FULL_SCALE = 32768


@dataclass(frozen=True)
class FeatureConfig:
    kind: Literal["mfcc"]
    max_sampling_rate: Count
    cepstra: Count
    mel_bins: Count
    dither: Amount
    prior_frames: Amount


@dataclass(frozen=True, eq=False)
class FrontEnd:
    config: FeatureConfig
    sampling_rate: int
    mean: np.ndarray  # (dim,) of the training set, before normalisation
    variance: np.ndarray  # (dim,) within a training speaker

    def normalise(self, speaker: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Give one speaker's (frames, dim) arrays zero mean and unit variance.

        The training set's statistics count as ``prior_frames`` frames, which steadies a speaker who
        says little.
        """
        prior = self.config.prior_frames + 1e-3
        frames = sum(map(len, speaker)) + prior
        mean = (sum(x.sum(axis=0, dtype=np.float64) for x in speaker) + prior * self.mean) / frames
        variance = (sum(((x - mean) ** 2).sum(axis=0) for x in speaker) + prior * self.variance) / frames
        return [((x - mean) / np.sqrt(variance + 1e-10)).astype(np.float32) for x in speaker]


def fit_front_end(
    config: FeatureConfig, sampling_rate: int, speakers: Sequence[list[np.ndarray]]
) -> FrontEnd:
    """Take the training statistics from each speaker's output of ``compute``."""
    frames, total, scatter = 0, np.zeros(1), np.zeros(1)
    for speaker in speakers:
        x = np.concatenate(speaker, dtype=np.float64)
        frames, total, scatter = frames + len(x), total + x.sum(axis=0), scatter + len(x) * x.var(axis=0)
    return FrontEnd(config, sampling_rate, total / frames, scatter / frames)


def compute(config: FeatureConfig, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
    """(frames, dim) with deltas, not yet normalised. There is always at least one frame."""
    wave = dithered(samples, sampling_rate, config.dither)
    return with_deltas(mfcc(wave, sampling_rate, config.cepstra, config.mel_bins))


def dithered(samples: np.ndarray, sampling_rate: int, dither: float) -> np.ndarray:
    """Scale to 16 bits and add faint noise, so that digital silence has a variance.

    The samples seed the noise: the same audio gives the same features under any name.
    """
    wave = np.pad(samples.astype(np.float32) * FULL_SCALE, (0, max(0, sampling_rate // 100 - len(samples))))
    noise = np.random.default_rng(zlib.crc32(wave.tobytes())).standard_normal(len(wave), dtype=np.float32)
    return wave + np.float32(dither) * noise


def mfcc(
    wave: np.ndarray,
    sampling_rate: int,
    cepstra: int,
    mel_bins: int,
    window_ms: int = 25,
    energy: bool = False,
) -> np.ndarray:
    """Kaldi's MFCC. With ``energy``, the log energy takes the place of the first cepstrum."""
    options = knf.MfccOptions()
    options.frame_opts.samp_freq = sampling_rate
    options.frame_opts.frame_length_ms = window_ms
    options.frame_opts.dither = 0
    options.frame_opts.snip_edges = False
    options.mel_opts.num_bins = mel_bins
    options.num_ceps = cepstra
    options.use_energy = energy
    online = knf.OnlineMfcc(options)
    online.accept_waveform(sampling_rate, wave.tolist())
    online.input_finished()
    return np.array([online.get_frame(t) for t in range(online.num_frames_ready)], np.float32)


def with_deltas(static: np.ndarray) -> np.ndarray:
    """Append the slope over 5 frames (50 ms), and the slope of that, which spans 9 frames (90 ms)."""

    def slope(x: np.ndarray) -> np.ndarray:
        return (2 * (x[4:] - x[:-4]) + x[3:-1] - x[1:-3]) / 10

    delta = slope(np.pad(static, ((4, 4), (0, 0)), mode="edge"))
    return np.hstack([static, delta[2:-2], slope(delta)])
