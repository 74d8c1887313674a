import pytest

from autolex.errors import AutolexError
from autolex.lexicon import Lexicon, read_lexicon


def test_probabilities_and_odd_words_survive_a_round_trip(tmp_path):
    words = {"a": {("x",): 3, ("y", "1"): 1}, "f(2)": {("1",): 1}, "<eps>": {("x",): 1}, ";;;": {("x",): 1}}
    lexicon = Lexicon.from_counts(words)
    lexicon.write(tmp_path)
    assert read_lexicon(tmp_path / "lexiconp.txt") == lexicon


def test_sphinx_variants_and_remarks(tmp_path):
    (tmp_path / "d").write_text(";;; remark\nA  AH\r\nA(2)\tEY\n\n")
    assert read_lexicon(tmp_path / "d").entries == {"A": {("AH",): 0.5, ("EY",): 0.5}}


def test_a_word_without_a_pronunciation_is_named(tmp_path):
    (tmp_path / "d").write_text("a x\nlonely\n")
    with pytest.raises(AutolexError, match="line 2: the word lonely has no pronunciation"):
        read_lexicon(tmp_path / "d")


def test_training_words_are_found_in_any_case_and_a_missing_one_is_named():
    lexicon = Lexicon.from_pairs([("CAFE\u0301", "kafe"), ("other", "o")])
    assert lexicon.covering(["café"], "d").entries == {"café": {tuple("kafe"): 1}}
    with pytest.raises(AutolexError, match="d: no pronunciation for the training words tea"):
        lexicon.covering(["café", "tea"], "d")
