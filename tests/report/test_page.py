"""The HTML report, as data and in a browser."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest

from autolex.api.report import write_report
from autolex.base.errors import AutolexError
from autolex.cli.commands.report import main
from autolex.features.dataset import Span
from autolex.report.tokens import Token, choose_examples
from tests.support import wer_of
from tests.synthetic import LEXICON, Voice

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
WATCH = "const failures = []; for (const kind of ['error', 'securitypolicyviolation']) "
WATCH += "addEventListener(kind, (event) => failures.push(event.message ?? kind));"


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page.read_text())[1])


def visit(page, script, tmp_path):
    text = page.read_text().replace("<style>", f"<script>{WATCH}</script><style>", 1)
    (tmp_path / "visited.html").write_text(text.replace("</body>", f"<script>{script}</script></body>"))
    quiet = ["--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags = ["--headless", "--disable-gpu", "--disable-quic", *quiet, *["--no-sandbox"] * (os.geteuid() == 0)]
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path}/p", "--dump-dom", (tmp_path / "visited.html").as_uri()]
    done = subprocess.run([*command, "--enable-logging=stderr"], capture_output=True, text=True, timeout=300)
    result = re.search(r"<html[^>]*>seen:(.*):end", done.stdout)
    assert result, [line for line in done.stderr.splitlines() if "CONSOLE" in line]
    return json.loads(unquote(result[1]))


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")
def test_a_reader_searches_looks_and_listens(work, tmp_path):
    assert main([str(work / "exp/joint_gmm"), str(tmp_path / "r.html"), "--nj", "1"]) == 0
    seen = visit(tmp_path / "r.html", Path(__file__).with_name("visit.js").read_text().replace("</", "<\\/"), tmp_path)
    assert (seen["failures"], seen["loaded"], seen["markup"]) == ([], 0, 0)
    assert (seen["title"], seen["heading"]) == ("<i>corpus", "</script><b>")
    header, *rows = seen["systems"]
    assert {row[0]: float(row[header.index("Test WER")]) for row in rows} == {
        name: wer_of(work, name)["wer"] for name in ("grapheme_gmm", "joint_gmm")
    }
    histories = [json.loads(path.read_text())["provenance"]["history"] for path in work.glob("exp/*_gmm/model.json")]
    assert seen["points"] == sum(map(len, histories))
    assert set(seen["words"]) == {*LEXICON, "</script><b>", "$(x)", "=1+1", "<eps>", "#0"} and seen["found"] == ["dab"]
    assert ["dab", *seen["boxes"]] in map(str.split, (work / "exp/joint_gmm/lexicon.txt").read_text().splitlines())
    assert seen["boundaries"] == len(seen["boxes"]) + 1

    # The middle of "dab" is the sound a, which is a known pair of tones.
    assert seen["unit"][0] == seen["unit"][1] and seen["letters"][0] == "a" and len(seen["played"]) == 2
    for hertz in (seen["brightest"], seen["played"][0]):
        assert min(abs(hertz - tone) for tone in Voice().tones["a"]) < 100
    assert any(kind and said == "<u>unheard</u>" for kind, said, _ in seen["errors"])
    assert sum(map(int, seen["recordings"][1:])) == wer_of(work, "joint_gmm")["errors"] and len(seen["recordings"]) == 6
    assert ["", "bus", "bus"] in seen["errors"] and "deleted" in [kind for kind, _, _ in seen["errors"]]


def test_a_page_can_hold_no_sound_and_replaces_only_a_report(work, tmp_path):
    for _ in range(2):
        data = data_of(write_report(work, tmp_path, minutes=0))
    assert data["model"] == (work / "exp/best").resolve().name and data["units"][0]["letters"]
    assert not data["clips"] and [utterance["sound"] for utterance in data["worst"]["test"]][0] is None
    (tmp_path / "mine.html").write_text("mine")
    with pytest.raises(AutolexError, match="mine.html: exists and is not a report"):
        write_report(work, tmp_path / "mine.html")


def test_a_model_without_its_data_or_its_audio_says_so(work, tmp_path):
    data = data_of(write_report(shutil.copytree(work / "exp/joint_gmm", tmp_path / "model")))
    assert len(data["words"]) == 11 and not data["clips"] and "not beside the data" in data["warnings"][0]
    moved = shutil.copytree(work, tmp_path / "work", ignore=shutil.ignore_patterns("grapheme_gmm", "best"))
    manifest = moved / "data/train/recordings.jsonl.gz"
    rows = [{"id": f"train-u{n}", "sources": [{"type": "file", "source": "gone.wav"}]} for n in range(70)]
    manifest.write_text("\n".join(map(json.dumps, rows)))
    data = data_of(write_report(moved))
    assert "is outdated" in data["warnings"][0] and "gone.wav" in data["warnings"][1]
    assert data["letterSystem"] is None and data["units"][0]["letters"]


def test_examples_serve_units_first_and_then_the_commonest_words():
    def token(word, unit, frames=84):
        return Token("u", "s", word, [Span(unit, 0, frames)], [])

    tokens = [token("rare", "x"), token("alone", "y"), *(token("common", "x", n) for n in (60, 84, 200))]
    assert [(t.word, t.end) for t in choose_examples(tokens, 2.1 / 60)] == [("common", 84), ("alone", 84)]
    assert len(choose_examples(tokens, 1)) == 5
