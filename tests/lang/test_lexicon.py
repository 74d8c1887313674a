import pytest

from autolex.base.errors import AutolexError
from autolex.lang.lexicon import Lexicon, read_lexicon


def test_probabilities_and_odd_words_survive_a_round_trip(tmp_path):
    words = {"a": {("x",): 3, ("y", "1"): 1}, "f(2)": {("1",): 1}, "<eps>": {("x",): 1}, ";;;": {("x",): 1}}
    lexicon = Lexicon.from_counts({**words, "0": {("0.1", "0.2", "0.3", "#", "x"): 1}})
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


@pytest.mark.parametrize(
    "content",
    [
        "a 1.0 x y\na 0.25 z\nb 1 x\n",
        "a 1.0 0.3 1.2 0.9 x y\na 0.25 0.3 1 1 z\nb 1 0.5 1.0 1.0 x\n",
        "a\t1\t0\t1\t1\tx y\na\t0.25\t0.16\t1.03\t0.99\tz\nb\tx\nnew york\tn y\n",
        "a\t1,0\tx y\t\na\t0,25\tz\nb\t1\tx\n",
    ],
)
def test_kaldi_and_mfa_probabilities(tmp_path, content):
    (tmp_path / "d").write_text(content)
    assert read_lexicon(tmp_path / "d").entries == {"a": {("x", "y"): 0.8, ("z",): 0.2}, "b": {("x",): 1}}


def test_cmudict(tmp_path):
    (tmp_path / "d").write_bytes(";;; é\nDÉJÀ  D EY2 # foreign\n#HASH  HH\nIT’S  IH1\n".encode("cp1252"))
    lexicon = read_lexicon(tmp_path / "d", "cp1252").covering(["déjà", "#hash", "it's"], "d")
    assert lexicon.pairs() == [("#hash", ("HH",)), ("déjà", ("D", "EY2")), ("it's", ("IH1",))]


@pytest.mark.parametrize(("line", "cause"), [("b 2.5 x", "probability of b"), ("b 0.5 0.5 x y", "one figure or four")])
def test_figures_are_never_taken_for_units(tmp_path, line, cause):
    (tmp_path / "d").write_text(f"a 0.5 x\n{line}\n")
    with pytest.raises(AutolexError, match=f"line 2: .*{cause}"):
        read_lexicon(tmp_path / "d")
