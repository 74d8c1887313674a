"""A newcomer's first hour: the wheel, an empty environment, and no checkout in sight."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT, SMALL, succeeded
from tests.synthetic import write_plain_corpus


@pytest.mark.skipif(not os.environ.get("CI"), reason="it installs every dependency anew; set CI=true to run it")
def test_the_installed_wheel_runs_the_commands(tmp_path):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "AUTOLEX", "VIRTUAL"))}

    def run(*command):
        result = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=env, cwd=tmp_path)
        return succeeded(result).stdout

    def installed():
        (package,) = tmp_path.glob("venv/lib/*/site-packages/autolex")
        return {path: path.stat().st_mtime_ns for path in package.rglob("*.*") if "__pycache__" not in path.parts}

    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
    run("venv/bin/pip", "install", "--no-compile", "-c", ROOT / "utils/constraints.txt", *tmp_path.glob("dist/*.whl"))
    before, corpus = installed(), write_plain_corpus(tmp_path / "my corpus")

    assert "| joint_dnn" in run("venv/bin/autolex", "train", "my corpus", "work", "--conf", SMALL)
    lines = [
        line.split("\t")
        for line in run("venv/bin/autolex", "transcribe", "work/exp/best", corpus / "test").splitlines()
    ]
    said = [path.read_text().lower().strip(".\n") for path in sorted((corpus / "test").rglob("*.txt"))]
    assert sum(text == own for (_, text), own in zip(lines, said, strict=True)) >= 8
    run("venv/bin/autolex", "align", "work/exp/best", "my corpus", "aligned")
    assert len(list((tmp_path / "aligned").rglob("*.TextGrid"))) == len(list(corpus.rglob("*.wav")))
    run("venv/bin/autolex", "report", "work", "report.html")
    assert "dusk" in (tmp_path / "report.html").read_text()
    run("venv/bin/autolex", "pack", "work", "model.zip")
    assert json.loads(run("venv/bin/autolex", "evaluate", "model.zip", "my corpus", "--format", "json"))["wer"] < 20
    assert "dusk" in run("venv/bin/autolex", "search", "model.zip", corpus / "test", "--query", "dusk")
    run("venv/bin/autolex", "update", "model.zip", corpus / "test", "updated")
    assert (tmp_path / "updated" / "model.json").is_file()
    assert installed() == before
