from collections import Counter
from itertools import product

import numpy as np
import pytest

from autolex.lang.g2p import LearnedG2p, LetterG2p, likely_variants
from autolex.pronunciation.g2p_training import G2pTrainer


def test_an_unknown_letter_loses_its_marks_or_becomes_the_commonest():
    assert LetterG2p(("e", "a", "á", "c", "2")).pronounce("Áçé-東²") == ("á", "c", "e", "e", "2")


def test_a_word_of_mostly_unknown_letters_is_not_worth_decoding():
    g2p = LetterG2p(tuple("unkea"))
    assert [g2p.mostly_knows(word) for word in ("nuke", "núx", "<unk>", "東京")] == [True, True, False, False]


def random_letters(seed, letters=3, units=2):
    return np.random.default_rng(seed).dirichlet(np.full(1 + units, 0.4), (letters, 2))


def all_readings(probabilities):
    """(units, probability) of every way to read the letters."""
    rows = probabilities.reshape(-1, probabilities.shape[2])
    for choice in product(range(rows.shape[1]), repeat=len(rows)):
        yield choice, rows[np.arange(len(rows)), choice].prod()


@pytest.mark.parametrize("seed", range(5))
def test_the_variants_of_one_letter_are_those_of_all_its_readings(seed):
    probabilities, totals = random_letters(seed, letters=1), Counter()
    for choice, probability in all_readings(probabilities):
        totals[tuple("-ab"[unit] for unit in choice if unit)] += probability
    del totals[()]
    found = likely_variants(probabilities, "ab", 0)
    assert list(found) == [units for units, _ in totals.most_common()]
    assert np.ptp([weight / totals[units] for units, weight in found.items()]) < 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_units_are_given_to_the_letters_in_the_likeliest_way(seed):
    probabilities, g2p = random_letters(seed), LearnedG2p(("x",), ("a", "b"), None, 0.2)
    fitting = [
        (probability, choice)
        for choice, probability in all_readings(probabilities)
        if [unit for unit in choice if unit] == [2, 1, 1] and all(choice[i] or not choice[i + 1] for i in (0, 2, 4))
    ]
    assert tuple(g2p.reading(probabilities, ("b", "a", "a")).ravel()) == max(fitting)[1]
    assert g2p.reading(probabilities, ("a",) * 7) is None and g2p.reading(probabilities, ("a.5",)) is None


def test_the_stored_network_computes_what_the_trained_one_does():
    letters, words, rng = LetterG2p(tuple("abc")), ["cab", "⁀ba", "a"], np.random.default_rng(0)
    trainer = G2pTrainer(letters.windows(words, 2), np.ones(6), 3, 4, rng)
    trainer.train(rng.dirichlet(np.ones(4), (6, 2)).astype(np.float32), 0.2, with_pieces=True)
    stored = LearnedG2p(letters.letters, tuple("xyz"), trainer.exported(), 0.2).probabilities(words)
    assert np.concatenate(stored) == pytest.approx(trainer.probabilities(), abs=1e-5)
    assert letters.windows(["⁀ba"], 2).tolist() == [[4, 4, 2, 1, 0], [4, 2, 1, 0, 0]]
