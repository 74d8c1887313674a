"""Searching an archive, and choosing what to transcribe of it."""

import base64
import io
import json
import re
import shutil
import sqlite3
import sys

import pympi
import pytest
import soundfile

import autolex
from autolex.base.errors import AutolexError
from autolex.corpus.reader import read_corpus
from tests.commands.recordings import record, sentences, voice
from tests.formats.test_documents import check_structure
from tests.support import call, succeeded


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """A folder with a long recording and a short one, and the words of each."""
    folder = tmp_path_factory.mktemp("archive")
    said = {
        folder / "long <b>.wav": [*sentences(5, 1), ["bad", "disk", "bus"], *sentences(5, 2), ["disk", "kid", "ski"]],
        folder / "in/short.wav": [["dab", "kid", "ski"]],
    }
    return folder, {path: record(path, voice(5), own, pause=1.0) for path, own in said.items()}


def places(truth, *words):
    runs = [(path, own[at : at + len(words)]) for path, own in truth.items() for at in range(len(own))]
    return sorted((path, run[0][1], run[-1][2]) for path, run in runs if tuple(word for word, *_ in run) == words)


def are_at(hits, query, expected):
    """The best hits are just the true ones."""
    best = sorted([(hit.audio, hit.start, hit.end) for hit in hits if hit.query == query][: len(expected)])
    return len(best) == len(expected) > 0 and all(
        a[0] == b[0] and abs(a[1] - b[1]) < 0.2 and abs(a[2] - b[2]) < 0.2 for a, b in zip(best, expected, strict=True)
    )


@pytest.mark.parametrize("system", ["joint_gmm", "joint_dnn"])
def test_known_words_new_ones_phrases_and_stems_are_found(exp, archive, system):
    folder, truth = archive
    hits = autolex.search(exp / system, folder, ["Dusk", "disk", "kid ski", "dus*", "*usk"], min_score=0, nj=1)
    assert are_at(hits, "Dusk", places(truth, "dusk")) and are_at(hits, "kid ski", places(truth, "kid", "ski"))
    if system == "joint_gmm":  # six words teach a network no others
        assert are_at(hits, "disk", places(truth, "disk")) and are_at(hits, "dus*", places(truth, "dusk"))
        ends = [hit.end for hit in hits if hit.query == "*usk" and hit.score > 0.5]
        dusks, disks = ([end for *_, end in places(truth, word)] for word in ("dusk", "disk"))
        assert all(any(abs(end - true) < 0.2 for end in ends) for true in dusks)
        assert all(any(abs(end - near) < 0.2 for near in dusks + disks) for end in ends)


def test_only_new_or_changed_recordings_are_indexed(exp, archive, tmp_path, caplog):
    caplog.set_level("INFO", "autolex")
    shutil.copytree(archive[0] / "in", tmp_path / "a")

    def search(folder):
        caplog.clear()
        hits = autolex.search(exp / "joint_gmm", tmp_path / folder, "dab", index=tmp_path / "i", min_score=0.5, nj=1)
        return sorted(hit.audio.name for hit in hits), re.findall(r"to index: (\d+)", caplog.text)

    assert search("a") == (["short.wav"], ["1"])
    (tmp_path / "a").rename(tmp_path / "b")
    assert search("b") == (["short.wav"], [])
    record(tmp_path / "b/new.wav", voice(6), [["bus", "dab", "kid"]])
    assert search("b") == (["new.wav", "short.wav"], ["1"]) and search("b/new.wav") == (["new.wav"], [])
    record(tmp_path / "b/short.wav", voice(6), [["kid", "ski"]])
    assert search("b") == (["new.wav"], ["1"])


def test_another_file_in_the_index_s_place_is_left_alone(exp, archive, tmp_path):
    short = archive[0] / "in"
    autolex.search(exp / "grapheme_gmm", short, "dab", index=tmp_path / "other", nj=1)
    (tmp_path / "notes").write_text("my notes\n" * 100)
    sqlite3.connect(tmp_path / "table").execute("CREATE TABLE mine (x)").connection.close()
    for name, cause in {"other": "another model", "notes": "cannot be used", "table": "not an index"}.items():
        before = (tmp_path / name).read_bytes()
        with pytest.raises(AutolexError, match=f"{name}: .*{cause}"):
            autolex.search(exp / "joint_dnn", short, "dab", index=tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


def test_the_forms_agree_and_bad_input_ends_nothing(exp, archive, tmp_path, command):
    folder, truth = archive
    (tmp_path / "words.txt").write_text("dusk\r\n\r\nслово\r\nd*k\r\nkid <script>\r\n", "utf-16")
    (tmp_path / "broken.wav").write_text("not audio")
    search = ["search", exp / "joint_gmm", folder, tmp_path / "broken.wav", "--words", tmp_path / "words.txt"]
    printed = command(*search, "--format", "json", status=2)
    hits = [json.loads(line) for line in printed.out.splitlines()]
    assert list(hits[0]) == ["query", "audio", "start", "end", "score"] and printed.err.count("error: ") == 3
    assert len(command(*search, status=2).out.splitlines()) == len(hits)

    command(*search, "--format", "eaf", "--output", tmp_path / "tiers", status=2)
    [tiers] = (tmp_path / "tiers").rglob("long <b>.eaf")
    check_structure(tiers)
    first = (round(1000 * hits[0]["start"]), round(1000 * hits[0]["end"]), f"dusk ({hits[0]['score']:.2f})")
    assert first in pympi.Eaf(str(tiers)).get_annotation_data_for_tier("hits")
    with pytest.raises(AutolexError):
        read_corpus(tmp_path / "tiers")

    page = command(*search, "--format", "html", status=2).out
    sounds = re.findall(r'src="data:audio/wav;base64,([^"]*)"', page)
    assert len(sounds) == len(hits) and "<script>" not in page and "<b>" not in page
    assert soundfile.info(io.BytesIO(base64.b64decode(sounds[0]))).duration > hits[0]["end"] - hits[0]["start"] + 1


def test_a_query_does_not_wait_for_numba(exp, archive):
    autolex.search(exp / "joint_gmm", archive[0], "dusk", nj=1)
    code = "import sys, autolex; print(bool(autolex.search(*sys.argv[1:])), 'numba' in sys.modules)"
    assert succeeded(call(sys.executable, "-c", code, exp / "joint_gmm", archive[0], "dusk")).stdout == "True False\n"


def test_suggested_segments_are_filled_and_learned_and_not_suggested_again(exp, archive, tmp_path, command):
    folder, truth = archive
    long = folder / "long <b>.wav"
    lines = command("suggest", exp / "joint_gmm", folder, "--minutes", 0.1, "--output", tmp_path / "to_do").out
    seconds = [float(end) - float(start) for _, start, end in (line.split("\t") for line in lines.splitlines())]
    assert sum(seconds[:-1]) < 6 <= sum(seconds)
    path = tmp_path / "to_do/long <b>.eaf"
    check_structure(path)
    document = pympi.Eaf(str(path))
    spans = [(start, end) for start, end, text in document.get_annotation_data_for_tier("utterances") if not text]
    document.remove_all_annotations_from_tier("utterances")
    for start, end in spans:
        words = [word for word, a, _ in truth[long] if start <= 1000 * a < end]
        document.add_annotation("utterances", start, end, " ".join(words))
    path.unlink()
    document.to_file(str(path))
    model = autolex.update(exp / "joint_gmm", path, tmp_path / "model", nj=1)
    rest = autolex.suggest(model, long, tmp_path / "next", minutes=10, nj=1)
    assert spans and rest and not any(a < 500 * (own.start + own.end) < b for own in rest for a, b in spans)
