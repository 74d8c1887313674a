"""Folders, and the checks that all sources share."""

import numpy as np
import pytest
import soundfile

from autolex.base.errors import AutolexError
from autolex.corpus import limits
from autolex.corpus.reader import ReaderOptions, read_corpus, survey_corpus
from tests.corpus.forms import noise, samples_of, write_pair


def ids(corpus):
    return {name: [segment.id for segment in part] for name, part in corpus.segments.items()}


def test_sets_speakers_and_ids(tmp_path):
    for name in ("Train/ann/x", "Train/bo b/x", "Train/bo_b/x", "Train/ann/day 2/x", "valid/x", "test/cy/x"):
        write_pair(tmp_path / name)
    (tmp_path / "Train" / "README.txt").write_text("about")
    corpus = read_corpus(tmp_path)
    assert corpus.problems == [] and ids(corpus) == {
        "train": ["train-ann-day_2-x", "train-ann-x", "train-bo_b-x", "train-bo_b-x~2"],
        "dev": ["dev-x"],
        "test": ["test-cy-x"],
    }
    assert [item.speaker for item in corpus.sets["train"]] == ["ann", "ann", "bo_b", "bo_b"]
    assert np.array_equal(samples_of(corpus.sets["test"][0]) * 32768, noise())


def test_a_test_folder_stays_out_of_training_without_a_train_folder(tmp_path):
    write_pair(tmp_path / "ann/x")
    write_pair(tmp_path / "test/bo/x")
    assert ids(read_corpus(tmp_path)) == {"train": ["train-ann-x"], "test": ["test-bo-x"]}


def test_audio_beside_a_train_folder_is_not_passed_over_silently(tmp_path):
    write_pair(tmp_path / "train/ann/x")
    write_pair(tmp_path / "more/bo/x")
    [problem] = read_corpus(tmp_path).problems
    assert problem.lost and problem.cause.endswith("not more")


@pytest.mark.parametrize("name", ["x.wav", "x.txt"])
def test_one_long_recording_with_its_whole_transcript(tmp_path, name):
    write_pair(tmp_path / "x", "word\n" * 500, noise(limits.TRAINING_SECONDS + 1))
    write_pair(tmp_path / "other")
    [segment] = read_corpus(tmp_path / name).segments["train"]
    assert (segment.id, len(segment.words), segment.duration) == ("x", 500, limits.TRAINING_SECONDS + 1)


@pytest.mark.parametrize(
    ("text", "samples", "file", "cause"),
    [
        (None, None, "x.wav", "no transcript"),
        (" \n", None, "x.txt", "empty"),
        ("???", None, "x.txt", "has no word"),
        ("caf\ufffd", None, "x.txt", "U+FFFD"),
        ("да".encode("utf-16-le"), None, "x.txt", "U+0004"),
        ("{\\rtf1 one}", None, "x.txt", "rich text"),
        ("0 120 one\n120 400 two", None, "x.txt", "have times"),
        ("0 46797 She had", None, "x.txt", "have times"),
        ("a" * (limits.WORD_LETTERS + 1), None, "x.txt", "limit of 200 letters"),
        ("a " * (limits.TRANSCRIPT_WORDS + 1), None, "x.txt", "limit of 100,000 words"),
        ("a" * (limits.TRANSCRIPT_BYTES + 1), None, "x.txt", "limit of 4 MB"),
        ("one", np.zeros(8000), "x.txt", "digital silence"),
        ("one", np.zeros(0), "x.wav", "no samples"),
        ("one", np.stack([noise(), -noise()], axis=1), "x.wav", "cancel out"),
    ],
    ids=range(14),
)
def test_a_loss_is_named_and_the_rest_is_read(tmp_path, text, samples, file, cause):
    write_pair(tmp_path / "good")
    write_pair(tmp_path / "x", text, samples)
    corpus = read_corpus(tmp_path)
    [problem] = corpus.problems
    assert (problem.file.name, problem.lost, ids(corpus)) == (file, True, {"train": ["good"]})
    assert cause in problem.cause


def test_a_transcript_without_audio_and_audio_that_is_cut_short(tmp_path):
    (tmp_path / "alone.lab").write_text("one")
    (tmp_path / "cut.txt").write_text("one")
    soundfile.write(tmp_path / "cut.flac", noise(5), 8000)
    (tmp_path / "cut.flac").write_bytes((tmp_path / "cut.flac").read_bytes()[:30000])
    assert [(p.file.name, p.lost) for p in survey_corpus(tmp_path).problems] == [
        ("alone.lab", True),
        ("cut.flac", True),
    ]
    with pytest.raises(AutolexError, match="no utterance can be used: .*alone.lab: there is no audio"):
        read_corpus(tmp_path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("in 1984", "numerals"),
        ("a (b) c", "(b)"),
        ("5 $", "dropped: $"),
        ("cafÃ© x", "'café x'"),
        ("ta:n", "--letters"),
    ],
)
def test_a_doubtful_reading_is_noted(tmp_path, text, cause):
    write_pair(tmp_path / "x", text)
    problems = read_corpus(tmp_path).problems
    assert any(cause in problem.cause for problem in problems) and not any(problem.lost for problem in problems)


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r", "utf-16-be"])
def test_an_encoding_is_asked_for_and_not_guessed(tmp_path, encoding):
    write_pair(tmp_path / "old", "Да нет".encode(encoding))
    write_pair(tmp_path / "unicode", "Да нет")
    with pytest.raises(AutolexError, match="old.txt.*--encoding"):
        read_corpus(tmp_path)
    corpus = read_corpus(tmp_path, ReaderOptions(encoding))
    assert [segment.words for segment in corpus.segments["train"]] == [("да", "нет")] * 2
    assert [(problem.file.name, problem.lost) for problem in corpus.problems] == [("unicode.txt", False)]


def test_words_that_look_like_code_are_words(tmp_path):
    write_pair(tmp_path / "x", "<b> $(x) =1+1 <eps> #0")
    write_pair(tmp_path / "y", "<s>")
    corpus = read_corpus(tmp_path, ReaderOptions(letters="<>$()=+#"))
    assert [segment.words for segment in corpus.segments["train"]] == [("<b>", "$(x)", "=1+1", "<eps>", "#0")]
    assert "reserved" in corpus.problems[0].cause


def test_no_corpus_and_no_encoding(tmp_path):
    with pytest.raises(AutolexError, match="no corpus found"):
        read_corpus(tmp_path)
    with pytest.raises(AutolexError, match="unknown encoding 'ansi-ish'"):
        ReaderOptions("ansi-ish")
