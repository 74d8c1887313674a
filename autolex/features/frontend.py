"""Samples to feature vectors, one every 10 ms. Frame ``t`` is centred on ``(t + 0.5) * 10 ms``."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from autolex.base.config import Amount, Count, Share
from autolex.base.errors import AutolexError
from autolex.compute.spool import Array
from autolex.features.bark import log_bark_energies
from autolex.features.levels import normalise_gain
from autolex.features.mfcc import mfcc
from autolex.features.pitch import pitch_features
from autolex.features.pretrained import hidden_layer
from autolex.features.vad import FULL_SCALE, band_powers, find_speech

FRAME_SHIFT = 0.01
FeatureKind = Literal["mfcc_pitch", "mfcc", "torchaudio", "bark"]


@dataclass(frozen=True)
class FeatureConfig:
    kind: FeatureKind
    max_sampling_rate: Count
    cepstra: Count
    mel_bins: Count
    bark_bands: Count
    dither: Amount
    prior_frames: Amount
    pretrained: str
    pretrained_depth: Share
    pretrained_dim: Count

    @property
    def statics(self) -> int:
        """Features of a frame before the deltas. Pitch gives two."""
        return self.bark_bands if self.kind == "bark" else self.cepstra + 2 * (self.kind == "mfcc_pitch")

    @property
    def spectral(self) -> int:
        """The first of those, which describe the spectrum."""
        return self.bark_bands if self.kind == "bark" else self.cepstra

    @property
    def pitch_column(self) -> int | None:
        """That of the log pitch, which follows the cepstra and the voicing."""
        return self.cepstra + 1 if self.kind == "mfcc_pitch" else None


@dataclass(frozen=True, eq=False)
class Cmvn:
    """Cepstral mean and variance normalisation, for one speaker."""

    mean: np.ndarray  # (dim,)
    factors: np.ndarray  # (dim,), or (dim, dim) to whiten

    def __call__(self, features: np.ndarray) -> np.ndarray:
        centred = features - self.mean
        return (centred * self.factors if self.factors.ndim == 1 else centred @ self.factors).astype(np.float32)


@dataclass(frozen=True, eq=False)
class FrontEnd:
    config: FeatureConfig
    sampling_rate: int
    mean: np.ndarray  # (dim,) of the training set, before normalisation
    variance: np.ndarray  # (dim,) within a training speaker
    whitening: np.ndarray | None  # (dim, dim): the Karhunen-Loève transform of the Bark front end
    reduction: np.ndarray | None = None  # (width, dim): the principal components of a pretrained model's layer
    vad: bool = False  # speech is brought to one level, and its frames alone give the mean and variance

    @classmethod
    def unfitted(cls, config: FeatureConfig, sampling_rate: int) -> "FrontEnd":
        """It can compute features, but has no statistics to normalise them with."""
        return cls(config, sampling_rate, np.zeros(1), np.ones(1), None, vad=True)

    @property
    def statics(self) -> int:
        """The first this many features are followed by their deltas, and by the deltas of those, and by a model's."""
        return (len(self.mean) - (0 if self.reduction is None else self.reduction.shape[1])) // 3

    def compute(self, samples: np.ndarray, speech: np.ndarray) -> np.ndarray:
        return compute(self.config, samples, self.sampling_rate, self.reduction, speech if self.vad else None)

    def cmvn(self, speaker: Sequence[Array]) -> Cmvn:
        """What gives one speaker's (frames, dim) arrays of speech zero mean and unit variance.

        The training set's statistics count as ``prior_frames`` frames, which steadies a speaker who
        says little. A front end that whitens does that instead, the same for every speaker.
        """
        if self.whitening is not None:
            return Cmvn(self.mean, self.whitening)
        prior = self.config.prior_frames + 1e-3
        frames, speaker_mean, speaker_variance = _moments(speaker)
        mean = (frames * speaker_mean + prior * self.mean) / (frames + prior)
        variance = (frames * (speaker_variance + (speaker_mean - mean) ** 2) + prior * self.variance) / (frames + prior)
        return Cmvn(mean, 1 / np.sqrt(variance + 1e-10))


def _moments(arrays: Sequence[Array]) -> tuple[int, np.ndarray, np.ndarray]:
    """Frames, mean and variance."""
    frames = sum(map(len, arrays))
    sums = np.zeros((2, arrays[0].shape[1]))
    for x in (np.asarray(array, np.float64) for array in arrays):
        sums = sums + [x.sum(axis=0), np.einsum("ij,ij->j", x, x)]
    mean, square = sums / max(frames, 1)
    return frames, mean, np.maximum(square - mean**2, 0)


def fit_front_end(config: FeatureConfig, sampling_rate: int, speakers: Sequence[Sequence[Array]]) -> FrontEnd:
    """Take the training statistics from each speaker's output of ``compute``, or the speech in it."""
    frames, means, variances = zip(*map(_moments, speakers), strict=True)
    mean, variance = (np.average(values, axis=0, weights=frames) for values in (means, variances))
    whitening = None
    if config.kind == "bark":
        centred = (np.asarray(x) - mean for speaker in speakers for x in speaker)
        values, vectors = np.linalg.eigh(sum(x.T @ x for x in centred) / sum(frames))
        whitening = (vectors / np.sqrt(np.maximum(values, 1e-10)))[:, ::-1]
    return FrontEnd(config, sampling_rate, mean, variance, whitening)


def detect_speech(samples: np.ndarray, sampling_rate: int) -> np.ndarray:
    """(frames,) True for speech, in the frames of ``compute``."""
    shift = sampling_rate // 100
    return find_speech(band_powers(samples, sampling_rate, max(1, (len(samples) + shift // 2) // shift)))


def compute(
    config: FeatureConfig,
    samples: np.ndarray,
    sampling_rate: int,
    reduction: np.ndarray | None = None,
    speech: np.ndarray | None = None,
) -> np.ndarray:
    """(frames, dim) with deltas, not yet normalised. There is always at least one frame.

    Given which frames are ``speech``, those set the gain. A pretrained model's features follow the others. Until they
    have a ``reduction``, they come whole and alone.
    """
    if speech is not None:
        samples = normalise_gain(samples, sampling_rate, speech)
    wave = dithered(samples, sampling_rate, config.dither)
    features = _spectral(config, wave, sampling_rate, speech)
    if not config.pretrained:
        return features
    hidden = hidden_layer(config.pretrained, config.pretrained_depth, wave, sampling_rate, len(features))
    return hidden if reduction is None else np.hstack([features, hidden @ reduction.astype(np.float32)])


def _spectral(config: FeatureConfig, wave: np.ndarray, sampling_rate: int, speech: np.ndarray | None) -> np.ndarray:
    if config.kind == "bark":
        energies = log_bark_energies(wave, sampling_rate, config.bark_bands)
        counted = energies[speech] if speech is not None and speech.any() else energies
        return with_deltas(energies - counted.mean(axis=0))
    cepstra = torchaudio_mfcc if config.kind == "torchaudio" else mfcc
    static = cepstra(wave, sampling_rate, config.cepstra, config.mel_bins)
    if config.kind == "mfcc_pitch":
        static = np.hstack([static, pitch_features(wave, sampling_rate, len(static))])
    return with_deltas(static)


def dithered(samples: np.ndarray, sampling_rate: int, dither: float) -> np.ndarray:
    """Scale to 16 bits and add faint noise, so that digital silence has a variance.

    The samples choose where the noise starts: the same audio gives the same features under any name.
    """
    wave = np.pad(samples.astype(np.float32) * FULL_SCALE, (0, max(0, sampling_rate // 100 - len(samples))))
    noise = np.resize(np.roll(_noise(), zlib.crc32(wave.data))[: len(wave)], len(wave))
    return wave + np.float32(dither) * noise


@cache
def _noise() -> np.ndarray:
    """Drawn once, to save time."""
    return np.random.default_rng(0).standard_normal(1 << 17, dtype=np.float32)


def torchaudio_mfcc(wave: np.ndarray, sampling_rate: int, cepstra: int, mel_bins: int) -> np.ndarray:
    try:
        import torch
        from torchaudio.compliance import kaldi
    except (ImportError, OSError, RuntimeError) as error:
        raise AutolexError(
            f"these features need torchaudio, which does not import ({error}); see docs/engines.md"
        ) from error
    frames = (len(wave) + sampling_rate // 200) // (sampling_rate // 100)
    padded = np.pad(wave, (0, max(0, sampling_rate // 20 - len(wave))), mode="symmetric")  # a whole window
    options = {"num_ceps": cepstra, "num_mel_bins": mel_bins, "snip_edges": False, "energy_floor": 0.0}
    return kaldi.mfcc(torch.from_numpy(padded)[None], sample_frequency=sampling_rate, **options).numpy()[:frames]


def with_deltas(static: np.ndarray) -> np.ndarray:
    """Append the slope over 5 frames (50 ms), and the slope of that, which spans 9 frames (90 ms)."""

    def slope(x: np.ndarray) -> np.ndarray:
        return (2 * (x[4:] - x[:-4]) + x[3:-1] - x[1:-3]) / 10

    delta = slope(np.pad(static, ((4, 4), (0, 0)), mode="edge"))
    return np.hstack([static, delta[2:-2], slope(delta)])
