import numpy as np
import pytest

from autolex.units.irregularity import variance_ratio


def spoken(of_words, uses, words=4000, seed=0):
    """Letters with a variance of 4, contexts with one of 2, words with ``of_words``, and noise of 3."""
    rng = np.random.default_rng(seed)
    contexts = rng.integers(600, size=words)
    slots = np.repeat(np.arange(words), rng.integers(1, uses + 1, size=words))
    letters = contexts[slots] % 60
    parts = [(4, 60, letters), (2, 600, contexts[slots]), (of_words, words, slots), (3, len(slots), slice(None))]
    sounds = sum(rng.normal(0, variance**0.5, (count, 8))[index] for variance, count, index in parts)
    return sounds @ rng.normal(size=(8, 8)), letters, contexts[slots], slots


@pytest.mark.parametrize("uses", [2, 20])
@pytest.mark.parametrize("of_words", [0, 1, 4])
def test_the_share_of_the_words_is_found_however_few_their_recordings(of_words, uses):
    assert variance_ratio(*spoken(of_words, uses)) == pytest.approx(of_words / 4, rel=0.25, abs=0.03)


def test_a_small_vocabulary_tells_nothing():
    assert variance_ratio(*spoken(0, 20, words=300)) is None
