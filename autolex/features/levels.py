"""Making recordings alike before their features are taken: one loudness of speech, and no digital silence."""

import numpy as np

from autolex.features.vad import FULL_SCALE

_SPEECH_LEVEL = 0.08  # of full scale: the root mean square of a loud frame
_LOUD = 80  # the percentile of the speech frames that counts as loud
_BACKGROUND = 10 ** (-35 / 20)  # the level of a background at most, as a share of the speech's
_DIGITAL_SILENCE = 0.1 / FULL_SCALE
_ROOM_FRAMES = 10


def normalise_gain(samples: np.ndarray, sampling_rate: int, speech: np.ndarray) -> np.ndarray:
    """The samples with their (frames,) ``speech`` at a fixed level. Without any, they are as faint as a background."""
    shift = sampling_rate // 100
    frames = np.pad(samples, (0, max(0, len(speech) * shift - len(samples))))[: len(speech) * shift].reshape(-1, shift)
    levels = frames.std(axis=1)
    silent = levels < _DIGITAL_SILENCE
    if silent.all():
        return samples
    if (speech & ~silent).any():
        loud = np.percentile(levels[speech & ~silent], _LOUD)
    else:
        loud = np.percentile(levels[~silent], _LOUD) / _BACKGROUND
    if silent.any():
        gaps = np.flatnonzero(np.repeat(silent, shift)[: len(samples)])
        samples = samples.copy()
        samples[gaps] = np.resize(_room_tone(frames[~silent], _BACKGROUND * loud), len(gaps))
    return samples * np.float32(_SPEECH_LEVEL / loud)


def _room_tone(frames: np.ndarray, most: float) -> np.ndarray:
    """A loop of the quietest stretch. Digital silence is unlike any pause that a model has heard, and this is not."""
    size = min(_ROOM_FRAMES, len(frames))
    start = int(np.convolve(frames.var(axis=1), np.ones(size), "valid").argmin())
    tone = frames[start : start + size].ravel()
    return np.concatenate([tone, tone[::-1]]) * min(1, most / tone.std())
