import numpy as np
import pytest

from autolex.features.pauses import find_pieces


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
    assert counts.max() == 1 and max(end - start for start, end in pieces) <= 1500
    return counts > 0


@pytest.mark.parametrize("pause", [30, 100, 1000])
def test_cuts_fall_in_pauses_and_no_speech_is_lost(pause):
    power, speech = talk(pause, noise=100)
    pieces = find_pieces(speech, power)
    assert kept(pieces, len(power))[speech].all()
    assert not any(speech[start] for start, _ in pieces)
    assert kept(pieces, len(power))[~speech].sum() <= 30 * 80


def test_without_pauses_all_is_kept_in_pieces():
    power = np.random.default_rng(0).uniform(1e5, 2e5, 20_000)
    assert kept(find_pieces(power > 0, power), len(power)).all()


def test_a_recording_without_speech_has_no_piece():
    assert find_pieces(np.zeros(5000, bool), np.ones(5000)) == []
