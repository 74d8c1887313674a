import numpy as np
import pytest

from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import END, START, word_loop
from autolex.model.model import Model
from autolex.training.more_text import with_more_text
from tests.support import zipf_text


def test_without_the_old_text_the_new_n_grams_are_mixed_in_and_all_adds_up():
    old = kneser_ney(zipf_text(0), 3)
    lm = with_more_text(Model(None, None, None, old, None), [["w1", "new", "w2"]] * 3).lm
    for history in [(START,), ("w1", "new"), ("w2", "w1")]:
        assert sum(np.exp(lm.log_prob(history, word)) for word in [*lm.words, END]) == pytest.approx(1)
    assert lm.log_prob(("w1",), "new") > lm.log_prob(("w3",), "new") + 1
    assert lm.log_prob(("w2",), "w1") == pytest.approx(old.log_prob(("w2",), "w1"), abs=0.3)


def test_a_word_loop_only_gains_the_words():
    lm = with_more_text(Model(None, None, None, word_loop(["a", "b"] * 2), None), [["a", "c"]] * 9).lm
    assert lm.order == 1 and set(lm.words) == {"a", "b", "c"} and lm.log_prob((), "a") == lm.log_prob((), "b")
