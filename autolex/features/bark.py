"""Log energies in critical bands.

The bands have the shape that perceptual linear prediction uses: flat for one
Bark, falling 10 dB a Bark below and 25 dB above. The two at the edges of the spectrum are left out.
"""

import numpy as np

_WINDOW = 0.025


def bark(hertz: np.ndarray | float) -> np.ndarray:
    return 6 * np.arcsinh(np.asarray(hertz) / 600)


def log_bark_energies(wave: np.ndarray, sampling_rate: int, bands: int) -> np.ndarray:
    """(frames, bands) from Hamming windows of 25 ms, framed as Kaldi frames them."""
    shift = sampling_rate // 100
    width = int(_WINDOW * sampling_rate)
    count = (len(wave) + shift // 2) // shift
    starts = width + np.arange(count) * shift + shift // 2 - width // 2
    frames = np.pad(wave, width, mode="symmetric")[starts[:, None] + np.arange(width)]
    size = 1 << (width - 1).bit_length()
    power = np.abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * np.hamming(width), size)) ** 2
    centres = np.linspace(0, bark(sampling_rate / 2), bands + 2)[1:-1]
    above = bark(np.fft.rfftfreq(size, 1 / sampling_rate))[:, None] - centres
    filters = 10 ** np.minimum(0, np.minimum(above + 0.5, -2.5 * (above - 0.5)))
    return np.log(np.maximum(power @ filters, 1e-10)).astype(np.float32)
