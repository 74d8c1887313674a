import math

import pytest

from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import END, START, one_word, word_loop
from autolex.training.enrolment import with_unigrams
from tests.support import ngrams

TEXT = [line.split() for line in ("a b c", "a b", "b b a c", "c")]


@pytest.mark.parametrize("lm", [kneser_ney(TEXT, 3), word_loop("abc")])
def test_with_new_words_every_history_still_adds_up_to_one(lm):
    larger = with_unigrams(lm, ["a", "x", "y"])
    assert larger.words == list("abcxy")
    for history in {gram[:-1] for gram in ngrams(lm)}:
        assert sum(math.exp(larger.log_prob(history, word)) for word in [*larger.words, END]) == pytest.approx(1)
        assert larger.log_prob(history, "x") > -6


def test_a_model_of_single_words_stays_one():
    larger = with_unigrams(one_word("abc"), ["x"])
    assert larger.log_prob((START,), "x") == pytest.approx(math.log(1 / 4)) and larger.log_prob(("x",), END) == 0
