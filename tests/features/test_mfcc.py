import numpy as np
import pytest

from autolex.features.mfcc import mfcc
from autolex.features.pitch import pitch_features, track_pitch


@pytest.mark.parametrize(("rate", "window", "energy"), [(16000, 25, False), (8000, 25, False), (11000, 20, True)])
@pytest.mark.parametrize("samples", [170, 4321, 48000])
def test_mfcc_equals_kaldis(rate, window, energy, samples):
    import kaldi_native_fbank as knf

    wave = np.cumsum(np.random.default_rng(samples).normal(0, 100, samples)).astype(np.float32)
    options = knf.MfccOptions()
    options.frame_opts.samp_freq, options.frame_opts.frame_length_ms = rate, window
    options.frame_opts.dither, options.frame_opts.snip_edges, options.use_energy = 0, False, energy
    online = knf.OnlineMfcc(options)
    online.accept_waveform(rate, wave.tolist())
    online.input_finished()
    expected = np.array([online.get_frame(t) for t in range(online.num_frames_ready)])
    np.testing.assert_allclose(mfcc(wave, rate, 13, 23, window, energy), expected, atol=5e-3)


@pytest.mark.parametrize("rate", [8000, 16000])
def test_the_pitch_of_a_rising_voice_is_tracked(rate):
    phase = 2 * np.pi * np.cumsum(90 + 100 * np.arange(2 * rate) / rate) / rate
    wave = 3000 * sum(np.sin(k * phase) / k for k in range(2, 8))  # the fundamental itself is missing
    correlation, pitch = track_pitch(wave + np.random.default_rng(0).normal(0, 200, len(wave)), rate, 200)
    np.testing.assert_allclose(pitch, 90.5 + np.arange(200), rtol=0.03)
    assert correlation.mean() > 0.9


def test_noise_is_less_voiced_than_a_tone_and_silence_is_finite():
    noise, tone = np.random.default_rng(0).normal(0, 1000, 8000), 1000 * np.sin(np.arange(8000) * 0.15)
    assert pitch_features(noise, 8000, 100)[:, 0].mean() < 0.3 * pitch_features(tone, 8000, 100)[:, 0].mean()
    assert np.isfinite(pitch_features(np.zeros(80), 8000, 1)).all()
