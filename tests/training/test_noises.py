import numpy as np

from autolex.training.noises import without_bursts


def frames(*runs):
    """Of pause and of speech in turn."""
    return np.repeat(np.arange(len(runs)) % 2 == 1, runs)


def test_only_a_short_burst_that_stands_alone_is_taken_for_a_noise():
    assert without_bursts(frames(5, 3, 2, 4, 40, 60, 8, 10, 30)).tolist() == frames(54, 60, 8, 10, 30).tolist()


def test_a_short_word_that_is_all_the_speech_stays():
    assert without_bursts(frames(30, 12, 30)).sum() == 12
    assert not without_bursts(frames(30)).any()
