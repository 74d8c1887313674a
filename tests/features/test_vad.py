from dataclasses import replace

import numpy as np
import pytest

from autolex.features.frontend import FeatureConfig, FrontEnd, detect_speech
from autolex.features.vad import FULL_SCALE, MARGIN, band_powers, frames_in, heard_frames, loud_nearby, true_runs
from tests.support import config
from tests.synthetic import Voice

RATE = 8000


def with_pauses(seed, background=0.01):
    """Two sentences with long pauses around them, and for each frame whether it is in a word."""
    voice, parts, spoken = Voice(seed=seed), [], []
    for speech in (voice.say(voice.sentence()), voice.say(voice.sentence()), None):
        parts.append(background * voice.rng.normal(size=voice.rng.integers(2 * RATE, 4 * RATE)))
        spoken.append(np.zeros(len(parts[-1]), bool))
        if speech:
            parts.append(speech.samples)
            spoken.append(np.isin(np.arange(len(speech.samples)), frames_in([word[1:] for word in speech.words])))
    count = sum(map(len, parts)) // 80 * 80
    return np.concatenate(parts)[:count], np.concatenate(spoken)[40:count:80]


def hum(count):
    return 0.05 * np.sin(2 * np.pi * 150 * np.arange(count) / RATE)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("background", "change"),
    [
        (0.01, lambda x: x),
        (0.01, lambda x: x / 30),
        (0.01, lambda x: x + hum(len(x))),
        (0.01, lambda x: x + 0.05 * np.random.default_rng(0).normal(size=len(x))),
        (0.0, lambda x: x),
    ],
    ids=["room", "faint", "hum", "hiss", "digital silence"],
)
def test_the_words_are_kept_and_the_long_pauses_are_not(seed, background, change):
    samples, spoken = with_pauses(seed, background)
    speech = detect_speech(change(samples), RATE)
    assert speech[spoken].mean() > 0.98
    assert heard_frames(speech)[~spoken].sum() < 2 * 2 * (MARGIN + 30) + 60


def test_noise_that_starts_and_stops_is_not_speech():
    rng = np.random.default_rng(0)
    samples = np.concatenate([level * rng.normal(size=4 * RATE) for level in (0.001, 0.1, 0.0, 0.02, 0.3)])
    assert not detect_speech(samples, RATE).any()


def test_the_loudness_nearby_does_not_depend_on_the_memory_around_a_short_array():
    rng = np.random.default_rng(0)
    for count in range(1, 120):
        loudness = rng.normal(size=count)
        mirrored = np.pad(loudness, 50, mode="symmetric")
        expected = [np.sort(mirrored[place : place + 101])[90] for place in range(count)]
        for around in (-1000, 1000):
            memory = np.pad(loudness, 200, constant_values=around)
            assert loud_nearby(memory[200:-200]).tolist() == expected


def test_an_utterance_without_speech_is_kept_whole():
    assert heard_frames(np.zeros(300, bool)).all()


def test_the_bands_share_a_tone_s_power_and_ignore_an_offset():
    wave = 0.5 + 0.25 * np.sin(2 * np.pi * 800 * np.arange(800) / RATE)
    powers = band_powers(wave, RATE, 10)[1:-1]
    np.testing.assert_allclose(powers.sum(axis=1), (0.25 * FULL_SCALE) ** 2 / 2, rtol=1e-3)
    assert (powers.argmax(axis=1) == 2).all()


def test_runs_and_frames_are_inverse():
    for mask in np.random.default_rng(0).random((50, 12)) < 0.5:
        assert frames_in(true_runs(mask)).tolist() == np.flatnonzero(mask).tolist()


def test_the_features_do_not_depend_on_the_gain():
    front_end = FrontEnd.unfitted(config(FeatureConfig, "features", dither=0), RATE)
    samples, spoken = with_pauses(0)
    np.testing.assert_allclose(front_end.compute(samples / 20, spoken), front_end.compute(samples, spoken), atol=0.02)


def test_digital_silence_gets_the_features_of_the_room():
    front_end = FrontEnd.unfitted(config(FeatureConfig, "features"), RATE)
    (room, spoken), (digital, _) = with_pauses(0), with_pauses(0, background=0)

    def energy_gap(front_end):
        return np.ptp([front_end.compute(x, spoken)[~heard_frames(spoken), 0].mean() for x in (room, digital)])

    assert energy_gap(front_end) < energy_gap(replace(front_end, vad=False)) / 4
