"""Extra text, and ARPA files, in a recipe."""

import pytest

from autolex.lang.arpa import MAX_NGRAMS, read_arpa
from tests.support import error_line, recipe, succeeded, wer_of
from tests.synthetic import Voice, write_plain_corpus


@pytest.fixture
def options(tmp_path):
    corpus = write_plain_corpus(tmp_path / "corpus")
    return ["--corpus", corpus, "--work-dir", tmp_path / "work", "--systems", "grapheme_gmm", "--adapt", "none"]


def test_training_gets_a_pruned_model_and_the_stored_one_is_whole(options, tmp_path):
    voice, exp = Voice(seed=5), tmp_path / "work" / "exp"
    (tmp_path / "text.txt").write_text("".join(" ".join(voice.sentence()) + "\n" for _ in range(500)))
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "decode.yaml").write_text("graph_ngrams: 20\n")
    succeeded(recipe("custom", *options, "--extra-text", tmp_path / "text.txt", "--conf", tmp_path / "conf"))

    pruned, whole = read_arpa(exp / "steps/lm/pruned.arpa"), read_arpa(exp / "grapheme_gmm/tuned/lm.arpa")
    assert pruned.words == whole.words and pruned.num_ngrams < 50 and whole.num_ngrams > 200
    assert wer_of(exp.parent, "grapheme_gmm")["wer"] < 10


def test_too_large_an_arpa_file_is_refused_before_any_feature_is_computed(options, tmp_path):
    (tmp_path / "huge.arpa").write_text(f"\\data\\\nngram 1=9\nngram 2={MAX_NGRAMS}\n\n\\1-grams:\n")
    line = error_line(recipe("custom", *options, "--lm", tmp_path / "huge.arpa"))
    assert "huge.arpa" in line and f"{MAX_NGRAMS:,}" in line
    assert not (tmp_path / "work/data/train/feats").exists()
