"""Extra text, and ARPA files, in a recipe."""

import json
import zipfile

import pytest

import autolex
from autolex.lang.arpa import MAX_NGRAMS, read_arpa
from tests.support import error_line, recipe, succeeded, wer_of
from tests.synthetic import Voice, write_plain_corpus


@pytest.fixture
def options(tmp_path):
    corpus = write_plain_corpus(tmp_path / "corpus")
    return ["--corpus", corpus, "--work-dir", tmp_path / "work", "--systems", "grapheme_gmm", "--adapt", "none"]


def test_training_gets_a_pruned_model_and_the_stored_one_is_whole_and_has_the_lstm(options, tmp_path):
    voice, exp = Voice(seed=5), tmp_path / "work" / "exp"
    (tmp_path / "text.txt").write_text("".join(" ".join(voice.sentence()) + "\n" for _ in range(500)))
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "decode.yaml").write_text("graph_ngrams: 20\n")
    (tmp_path / "conf" / "neural_lm.yaml").write_text("{hidden: 32, epochs: 8, chunk: 16}")
    more = ["--extra-text", tmp_path / "text.txt", "--conf", tmp_path / "conf", "--final-model", "best"]
    assert "| ngram, LSTM, extra text |" in succeeded(recipe("custom", *options, *more)).stdout

    pruned, whole = read_arpa(exp / "steps/lm/pruned.arpa"), read_arpa(exp / "grapheme_gmm/tuned/lm.arpa")
    assert pruned.words == whole.words and pruned.num_ngrams < 50 and whole.num_ngrams > 200
    assert wer_of(exp.parent, "grapheme_gmm")["wer"] < 10

    def weights(folder):
        return (exp / folder / "neural_lm.npz").read_bytes()

    assert weights("steps/lm/neural/train") != weights("steps/lm/neural/train_and_dev") == weights("grapheme_gmm/tuned")
    assert weights("final") != weights("grapheme_gmm/tuned")
    packed = autolex.pack(exp / "grapheme_gmm", tmp_path / "packed.zip")
    share = json.loads(zipfile.ZipFile(packed).read("neural_lm.json"))["share"]
    assert share == pytest.approx(wer_of(exp.parent, "grapheme_gmm")["neural_lm"], abs=0.01)
    audio = tmp_path / "corpus/test/test0/u0.wav"
    said = audio.with_suffix(".txt").read_text().lower().strip(".\n")
    assert [autolex.transcribe(model, audio)[0].text for model in (packed, exp / "final")] == [said] * 2


def test_too_large_an_arpa_file_is_refused_before_any_feature_is_computed(options, tmp_path):
    (tmp_path / "huge.arpa").write_text(f"\\data\\\nngram 1=9\nngram 2={MAX_NGRAMS}\n\n\\1-grams:\n")
    line = error_line(recipe("custom", *options, "--lm", tmp_path / "huge.arpa"))
    assert "huge.arpa" in line and f"{MAX_NGRAMS:,}" in line
    assert not (tmp_path / "work/data/train/feats").exists()


def test_decoding_spells_the_extra_text_as_training_does(options, tmp_path):
    """Plain-text books mark italics with underscores."""
    (tmp_path / "text.txt").write_text("bad _skid_\n")
    succeeded(recipe("custom", *options, "--extra-text", tmp_path / "text.txt"))
    exp = tmp_path / "work" / "exp"
    trained, decoded = (read_arpa(exp / name).words for name in ("steps/lm/pruned.arpa", "grapheme_gmm/tuned/lm.arpa"))
    assert "skid" in decoded and decoded == trained
