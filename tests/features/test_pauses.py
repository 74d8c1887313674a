import numpy as np
import pytest

from autolex.features.pauses import LONGEST_WHOLE, find_pieces, frame_power


def talk(pause, noise, bursts=30, seed=0):
    """Frame powers of loud and soft bursts between pauses, and which frames are speech."""
    rng = np.random.default_rng(seed)
    parts = [(rng.integers(100, 400), rng.choice([1e5, 1e7])) for _ in range(bursts)]
    speech = np.concatenate([np.repeat([0, level], [pause, length]) for length, level in parts])
    return (speech + noise) * rng.uniform(0.5, 1.5, len(speech)), speech > 0


def kept(pieces, frames):
    counts = np.zeros(frames, int)
    for start, end in pieces:
        counts[start:end] += 1
    assert counts.max() == 1 and max(end - start for start, end in pieces) <= LONGEST_WHOLE
    return counts > 0


@pytest.mark.parametrize("pause", [30, 100, 1000])
@pytest.mark.parametrize("noise", [0, 100])
def test_cuts_fall_in_pauses_and_no_speech_is_lost(pause, noise):
    power, speech = talk(pause, noise)
    pieces = find_pieces(power)
    assert kept(pieces, len(power))[speech].all()
    assert not any(speech[start] for start, _ in pieces)
    assert kept(pieces, len(power))[~speech].sum() <= 30 * 80


def test_without_pauses_all_is_kept_in_pieces():
    power = np.random.default_rng(0).uniform(1e5, 2e5, 20_000)
    assert kept(find_pieces(power), len(power)).all()


def test_a_short_recording_is_whole_and_a_silent_one_has_no_piece():
    power, _ = talk(200, 100, bursts=3)
    assert find_pieces(power) == [(0, len(power))]
    assert find_pieces(np.zeros(500)) == find_pieces(np.zeros(50_000)) == []


def test_power_ignores_an_offset():
    wave = 0.5 + 0.25 * np.sin(2 * np.pi * 400 * np.arange(800) / 8000)
    np.testing.assert_allclose(frame_power(wave, 8000, 10), 8192**2 / 2)
