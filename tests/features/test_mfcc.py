from itertools import product

import kaldi_native_fbank as knf
import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.features.mfcc import mfcc
from autolex.features.pitch import _smoothest, pitch_features, track_pitch


@pytest.mark.parametrize(("rate", "window"), [(16000, 25), (8000, 25), (11000, 20)])
def test_a_click_is_loudest_in_the_frame_that_is_centred_on_it(rate, window):
    shift = rate // 100
    wave = np.random.default_rng(0).normal(size=40 * rate + shift // 2).astype(np.float32)  # more than one block
    wave[3500 * shift + shift // 2] = 30000
    cepstra = mfcc(wave, rate, 13, 23, window)
    assert cepstra.shape == (4001, 13) and cepstra[:, 0].argmax() == 3500


@pytest.mark.parametrize("samples", [80, 239, 240, 401, 30_000])
@pytest.mark.parametrize(("rate", "window", "energy"), [(16000, 25, False), (8000, 25, True), (22050, 20, False)])
def test_the_cepstra_are_kaldis(rate, window, energy, samples):
    wave = (np.random.default_rng(samples).normal(0, 300, samples).cumsum() / 10 + 500).astype(np.float32)
    options = knf.MfccOptions()
    options.use_energy = energy
    options.mel_opts.num_bins = 23
    options.frame_opts.samp_freq = rate
    options.frame_opts.frame_length_ms = window
    options.frame_opts.snip_edges = False
    options.frame_opts.dither = 0
    kaldi = knf.OnlineMfcc(options)
    kaldi.accept_waveform(rate, wave.tolist())
    kaldi.input_finished()
    expected = np.array([kaldi.get_frame(frame) for frame in range(kaldi.num_frames_ready)]).reshape(-1, 13)
    np.testing.assert_allclose(mfcc(wave, rate, 13, 23, window, energy), expected, atol=5e-3)


def test_impossible_settings_are_named():
    with pytest.raises(AutolexError, match="30 cepstra from 23 mel bins"):
        mfcc(np.zeros(800), 8000, 30, 23)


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


@pytest.mark.parametrize("jump_cost", [0.001, 0.1, 10])
def test_the_smoothest_track_is_the_cheapest_of_all(jump_cost):
    costs, places = np.random.default_rng(0).random((5, 6), np.float32), np.arange(6)
    jumps = (jump_cost * (places[:, None] - places) ** 2).astype(np.float32)
    tracks = np.array(list(product(places, repeat=5)))
    totals = costs[range(5), tracks].sum(axis=1) + jumps[tracks[:, :-1], tracks[:, 1:]].sum(axis=1)
    assert _smoothest(costs, jumps).tolist() == tracks[totals.argmin()].tolist()
