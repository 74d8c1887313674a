"""Stages 0 and 1, on a generated mirror of the downloads."""

import gzip
import tarfile
from collections import Counter

import pytest
import soundfile

from autolex.base.errors import AutolexError
from autolex.corpus.sets import SETS, read_transcripts
from local.prepare_mini_librispeech import read_either_layout
from local.sample_sentences import sample
from tests.support import error_line, recipe, succeeded
from tests.synthetic import Voice, write_plain_corpus

CMUDICT = "'em AH0 M\nbad B AE1 D # a remark\nbad(2) B AE2 D\nkids' K IH1 D Z\nkids'(2) K IH1 D S\n"


def write_part(folder, speakers):
    voice = Voice()
    for speaker in speakers:
        chapter = folder / str(speaker) / "7"
        chapter.mkdir(parents=True)
        texts = {f"{speaker}-7-0000": "'EM BAD KIDS'", f"{speaker}-7-0001": "BAD DUSK"}
        (chapter / f"{speaker}-7.trans.txt").write_text("".join(f"{id} {text}\n" for id, text in texts.items()))
        for id in texts:
            soundfile.write(chapter / f"{id}.flac", voice.say(["bad"]).samples, voice.rate)


def test_the_downloads_become_manifests_a_lexicon_and_a_text(tmp_path):
    for number in ("11", "31"):
        (tmp_path / number).mkdir()
    for part, speakers in {"train-clean-5": range(10, 18), "dev-clean-2": [20]}.items():
        write_part(tmp_path / part, speakers)
        with tarfile.open(tmp_path / "31" / f"{part}.tar.gz", "w:gz") as archive:
            archive.add(tmp_path / part, f"LibriSpeech/{part}")
    (tmp_path / "cmudict").write_text(CMUDICT)
    work, text = tmp_path / "work", gzip.compress(b"\n" + b"BAD DUSK\n" * 50 + b"BAD KIDS'\n" * 50)
    mirrors = ["--openslr-url", tmp_path.as_uri(), "--cmudict-url", (tmp_path / "cmudict").as_uri()]
    options = [*mirrors, "--work-dir", work, "--text-words", 10, "--stop-stage", 1]

    (tmp_path / "11" / "librispeech-lm-norm.txt.gz").write_bytes(text[:-4])
    assert "the text could not be downloaded" in error_line(recipe("mini_librispeech", *options))
    (tmp_path / "11" / "librispeech-lm-norm.txt.gz").write_bytes(text)
    succeeded(recipe("mini_librispeech", *options))

    assert (work / "download/text-10/text.txt").read_text() == "bad kids'\n" * 5
    assert (work / "data/expert/lexicon.txt").read_text() == "'em AH M\nbad B AE D\nkids' K IH D S\nkids' K IH D Z\n"
    train, dev, test = (read_transcripts(work / "data" / name) for name in SETS)
    known, unknown = ["'em", "bad", "kids'"], ["bad", "dusk"]
    assert list(train.values()) == [known] * 7
    assert list(dev.values()) == list(test.values()) == [known, unknown]
    assert [line.split()[1:] for line in (work / "data/left_out.txt").read_text().splitlines()] == [["dusk"]] * 7


def test_the_lexicon_and_the_text_beside_a_corpus_need_no_download(tmp_path):
    corpus = write_plain_corpus(tmp_path / "libri", [(name, 1, 1) for name in SETS])
    assert list(read_either_layout(corpus).segments) == list(SETS)
    nowhere = (tmp_path / "absent").as_uri()
    options = ["--corpus", corpus, "--work-dir", tmp_path / "work", "--openslr-url", nowhere, "--cmudict-url", nowhere]
    assert "text.txt is missing: run from stage 0" in error_line(recipe("mini_librispeech", *options, "--stage", 3))
    for suffix in (".dict", ".txt"):
        corpus.with_suffix(suffix).touch()
    succeeded(recipe("mini_librispeech", *options, "--stop-stage", 0))


def test_a_missing_part_is_named(tmp_path):
    write_part(tmp_path / "train-clean-5", [10])
    with pytest.raises(AutolexError, match="dev-clean-2: no <speaker>"):
        read_either_layout(tmp_path)


def test_a_sample_of_sorted_text_is_even_and_a_larger_one_holds_it():
    lines = [f"{first} {number}".encode() for first in "abcd" for number in range(2000)]
    known = {*"abcd", *map(str, range(2000))}
    small, large = sample(lines, 799, known), sample(lines, 2000, known)
    assert len(small) == 400 and large[:400] == small
    assert all(70 < Counter(sentence[0] for sentence in small)[first] < 130 for first in "abcd")
