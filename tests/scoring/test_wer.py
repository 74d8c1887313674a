import os
import re
import shutil
from collections import Counter

import numpy as np
import pytest
from scipy.stats import binom, permutation_test

from autolex.scoring.wer import Score, character_score, errors_by_frequency, paired_p_value, score
from tests.support import call, succeeded


def noisy_copies(seed):
    rng = np.random.default_rng(seed)
    references = {f"s_{i:03d}": [f"w{n}" for n in rng.integers(500, size=rng.integers(0, 9))] for i in range(150)}

    def garble(word):
        return [[], [word, "extra"], ["wrong"], [word]][rng.choice(4, p=[0.07, 0.07, 0.1, 0.76])]

    return references, {id: [w for word in words for w in garble(word)] for id, words in references.items()}


def test_counts_equal_sclite_s(tmp_path):
    if not shutil.which("sctk") and not os.environ.get("CI"):
        pytest.skip("Debian's sctk is not installed")
    for name, table in zip(("ref", "hyp"), noisy_copies(0), strict=True):
        (tmp_path / name).write_text("".join(f"{' '.join(words)} ({id})\n" for id, words in table.items()))
    command = ["sctk", "sclite", "-r", "ref", "trn", "-h", "hyp", "trn", "-i", "rm", "-o", "rsum", "stdout"]
    line = re.search(r"\| Sum .*", succeeded(call(*command, cwd=tmp_path)).stdout)[0]
    _, words, _, _, deletions, insertions, errors, _ = map(int, re.findall(r"\d+", line))
    ours = score(*noisy_copies(0)).summary()
    assert (ours["words"], ours["errors"]) == (words, errors)
    assert ours["insertions"] - ours["deletions"] == insertions - deletions


def test_each_kind_of_error_and_a_missing_hypothesis():
    references = {"a": ["x", "y", "z"], "b": ["x", "y"], "c": [], "d": ["x"]}
    result = score(references, {"a": ["x", "q", "z", "z"], "c": ["x"], "d": []})
    assert result.counts.tolist() == [[3, 1, 0, 1], [2, 0, 2, 0], [0, 1, 0, 0], [1, 0, 1, 0]]


def of_errors(errors):
    return Score(np.array([[1, 0, 0, count] for count in errors]))


def test_the_interval_of_one_word_utterances_is_the_binomial_s():
    expected = np.array(binom.interval(0.95, 400, 0.2)) / 4
    assert of_errors([1] * 80 + [0] * 320).interval() == pytest.approx(expected, abs=0.3)


def test_the_p_value_equals_the_exact_permutation_test():
    a, b = [2, 1, 3, 0, 2, 1, 0, 4, 1, 2], [0, 1, 1, 1, 0, 0, 0, 2, 2, 1]
    exact = permutation_test((a, b), lambda x, y: np.sum(x) - np.sum(y), permutation_type="samples").pvalue
    assert paired_p_value(of_errors(a), of_errors(b)) == pytest.approx(exact, abs=0.01)
    assert paired_p_value(of_errors(a), of_errors(a)) == 1


def test_character_errors_and_errors_by_how_often_training_saw_the_word():
    references, hypotheses = (
        {"u": ["the", "old", "cat", "sat"], "v": ["the"]},
        {"u": ["the", "cold", "cat", "sat", "up"]},
    )
    characters = character_score(references, hypotheses)
    assert (characters.errors, characters.words) == (1 + 3 + 3, 15 + 3)
    bands = errors_by_frequency(references, hypotheses, Counter(the=10, cat=9, sat=1))
    assert bands == {"never": [1, 1], "once": [0, 1], "2 to 9 times": [0, 1], "more": [1, 2]}


def test_blanks_are_characters_only_in_a_script_that_needs_them():
    chinese = character_score({"u": ["今天", "下", "雨", "ok"]}, {"u": ["今", "天下", "雪", "ok"]})
    assert (chinese.errors, chinese.words) == (1, 6)
    assert character_score({"u": ["in", "a", "東京"]}, {"u": ["ina", "東京"]}).errors == 1
