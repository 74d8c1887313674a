import gzip
import math

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.lang.ngram import END, START, kneser_ney, read_arpa, word_loop, write_arpa


def text(seed):
    rng = np.random.default_rng(seed)
    return [[f"w{i % 40}" for i in rng.zipf(1.5, rng.integers(0, 7))] for _ in range(300)]


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_every_history_gives_a_distribution(order):
    lm = kneser_ney(text(order), order)
    for history in [(), ("w39", "unseen"), *list(lm.backoffs)[::7]]:
        assert sum(math.exp(lm.log_prob(history, word)) for word in [*lm.words, END]) == pytest.approx(1)


def test_a_bigram_worked_out_on_paper():
    # Distinct predecessors: a 1, b 2, </s> 1. With discounts 0.5 and 1, half the mass is spread evenly.
    lm = kneser_ney([["a", "b"], ["a", "b"], ["b"]], 2)
    unigram_b = (2 - 1) / 4 + 0.5 / 3
    assert math.exp(lm.log_prob((), "b")) == pytest.approx(unigram_b)
    assert math.exp(lm.log_prob((START,), "b")) == pytest.approx((1 - 0.5) / 3 + 1.5 / 3 * unigram_b)


def test_arpa_round_trip_also_gzipped(tmp_path):
    lm = kneser_ney(text(0), 3)
    write_arpa(lm, tmp_path / "lm.arpa")
    (tmp_path / "lm.gz").write_bytes(gzip.compress(b"a remark\n" + (tmp_path / "lm.arpa").read_bytes()))
    again = read_arpa(tmp_path / "lm.gz")
    assert again.log_probs == pytest.approx(lm.log_probs, abs=1e-6)
    assert again.backoffs == pytest.approx(lm.backoffs, abs=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("hello", "not an ARPA file"),
        ("\\data\\\n\\1-grams:\n-1 a\n", "cut short"),
        ("\\data\\\n\\1-grams:\nx a\n\\end\\\n", "line 3"),
        ("\\data\\\n\\1-grams:\nnan a\n\\end\\\n", "line 3"),
        ("\\data\\\n\\1-grams:\n-1 a\n\\end\\\n", "no sentence can end"),
    ],
)
def test_a_bad_arpa_file_is_named(tmp_path, content, cause):
    (tmp_path / "bad.arpa").write_text(content)
    with pytest.raises(AutolexError, match=f"bad.arpa.*{cause}"):
        read_arpa(tmp_path / "bad.arpa")


def test_words_take_the_training_set_s_case():
    assert word_loop(["YES", "No", "no", "new"]).respelled(["yes", "no"]).words == ["No", "new", "no", "yes"]
