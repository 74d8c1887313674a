import sys

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.features.bark import log_bark_energies
from autolex.features.frontend import FeatureConfig, compute, fit_front_end, with_deltas
from tests.support import config
from tests.synthetic import Voice


def test_deltas_of_a_parabola():
    t = np.arange(20.0)[:, None]
    np.testing.assert_allclose(with_deltas(t * t)[4:-4], np.hstack([t * t, 2 * t, 2 + 0 * t])[4:-4])


@pytest.mark.parametrize(("samples", "frames"), [(1, 1), (8000, 100), (8039, 100), (8040, 101)])
def test_digital_silence_of_any_length_has_finite_repeatable_features(samples, frames):
    first, again = (compute(config(FeatureConfig, "features"), np.zeros(samples), 8000) for _ in range(2))
    assert first.shape == (frames, 45) and np.isfinite(first).all() and (first == again).all()


def test_a_speaker_is_normalised_and_a_scrap_leans_on_training():
    rng = np.random.default_rng(0)
    front_end = fit_front_end(config(FeatureConfig, "features"), 8000, [[rng.normal(5, 2, (9000, 3))]])
    long, scrap = (front_end.cmvn([x])(x) for x in (rng.normal(6, 4, (50_000, 3)), np.full((1, 3), 7.0)))
    np.testing.assert_allclose([long.mean(axis=0), long.std(axis=0) - 1], 0, atol=0.01)
    np.testing.assert_allclose(scrap, 1, atol=0.06)


def test_a_tone_lands_in_its_bark_band():
    for band in (2, 7, 12):
        hertz = 600 * np.sinh((band + 1) / 16 * np.arcsinh(4000 / 600))
        energies = log_bark_energies(1000 * np.sin(2 * np.pi * hertz * np.arange(4000) / 8000), 8000, 15)
        assert energies.shape == (50, 15) and (energies[2:-2].argmax(axis=1) == band).all()


def test_the_bark_front_end_removes_the_gain_and_whitens():
    settings, voice = config(FeatureConfig, "features", kind="bark", dither=0), Voice()
    waves = [voice.say(voice.sentence()).samples for _ in range(10)]
    raw = [compute(settings, wave, 8000) for wave in waves]
    np.testing.assert_allclose(compute(settings, waves[0] / 3, 8000), raw[0], atol=1e-3)
    whitened = fit_front_end(settings, 8000, [raw]).cmvn(raw)(np.concatenate(raw))
    np.testing.assert_allclose(np.cov(whitened.T, bias=True), np.eye(45), atol=1e-3)


def test_torchaudio_s_mfcc_equals_kaldi_s():
    pytest.importorskip("torchaudio", reason="docs/engines.md has an environment with torchaudio")
    samples = Voice().say(["dusk"]).samples
    ours, theirs = (config(FeatureConfig, "features", kind=kind) for kind in ("mfcc", "torchaudio"))
    np.testing.assert_allclose(compute(theirs, samples, 8000), compute(ours, samples, 8000), atol=0.01)


def test_a_missing_torchaudio_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "torchaudio.compliance", None)
    with pytest.raises(AutolexError, match="need torchaudio"):
        compute(config(FeatureConfig, "features", kind="torchaudio"), np.zeros(800), 8000)


def test_the_settings_print_as_in_the_first_release():
    """The data's fingerprint starts from this text."""
    assert repr(config(FeatureConfig, "features")) == (
        "FeatureConfig(kind='mfcc_pitch', max_sampling_rate=16000, cepstra=13, mel_bins=23, bark_bands=15, dither=1.0, "
        "prior_frames=100.0, pretrained='', pretrained_depth=0.5, pretrained_dim=96)"
    )
