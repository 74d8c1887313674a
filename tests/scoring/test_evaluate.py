"""Other recognisers' hypotheses, in each of their forms."""

import os
import random
import re
import shutil

import pytest

import autolex
from autolex.base.errors import AutolexError
from autolex.report.evaluation import aligned_errors, evaluation_page
from tests.corpus.forms import noise, write_pair
from tests.corpus.test_tiers import grid
from tests.support import call, succeeded

SAID = {"ana/one": "Mo ke ta.", "ana/two": "la la", "bo/one": "ke mo"}
HEARD = {"ana/one": "mo ta ta sa", "ana/two": "", "bo/one": "KE, mo"}


@pytest.fixture
def corpus(tmp_path):
    for name, text in SAID.items():
        write_pair(tmp_path / "my corpus" / name, text, noise(2))
    return tmp_path / "my corpus"


def written(path, lines, **how):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), **how)
    return path


def as_folder(path):
    for name, text in HEARD.items():
        written(path / f"{name}.txt", text.split())
    return path


FORMS = {
    "transcribe": lambda path: written(path, (f"my corpus/{name}.wav\t{text}" for name, text in HEARD.items())),
    "kaldi": lambda path: written(path, (f"{name.replace('/', '-')} {text}" for name, text in HEARD.items())),
    "windows": lambda path: written(
        path, (f"{name.replace('/', chr(92))}.wav\t{text}\r" for name, text in HEARD.items()), encoding="utf-16"
    ),
    "ctm": lambda path: written(
        path, [f"{name} 1 {n / 4} 0.25 {w}" for name, text in HEARD.items() for n, w in enumerate(text.split())][::-1]
    ),
    "folder": as_folder,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_errors(corpus, tmp_path, form):
    scores = autolex.evaluate(FORMS[form](tmp_path / "heard"), corpus)
    counts = [scores[key] for key in ("words", "errors", "insertions", "deletions", "substitutions")]
    assert counts == [7, 4, 1, 2, 1] and scores["wer"] == 57.14
    assert {name: own["errors"] for name, own in scores["by_speaker"].items()} == {"ana": 4, "bo": 0}
    assert "WER 57.14%" in evaluation_page(scores)[-2]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["one mo"], "one could be any of"),
        (["three mo"], "such as 'three', are not the corpus's"),
        (["two mo", "two ke"], "two hypotheses for two"),
        (["two mo", "ana/two.wav ke"], "both two and ana/two.wav stand for"),
        (["two\tmo ke\tchecked"], "the line of two has a third column"),
        ([], "has no hypotheses"),
    ],
)
def test_names_that_tell_no_utterance_are_refused(corpus, tmp_path, lines, cause):
    with pytest.raises(AutolexError, match=f"heard: .*{cause}"):
        autolex.evaluate(written(tmp_path / "heard", lines), corpus)


def test_a_recording_s_words_go_to_its_utterances_with_times_or_without(tmp_path):
    write_pair(tmp_path / "in/talk", None, noise(5))
    (tmp_path / "in/talk.TextGrid").write_text(grid(ana=[(0, 2, "mo ke")], bo=[(3, 5, "ta la")]))
    timed = ["talk 1 0.1 0.5 mo", "talk 1 1.0 0.5 ke", "talk 1 3.5 0.5 sa", "talk 1 4.2 0.5 la"]
    for lines in (timed, ["talk.wav\tmo ke sa la"]):
        scores = autolex.evaluate(
            written(tmp_path / "heard", lines), tmp_path / "in", options=autolex.ReaderOptions(tier="*")
        )
        assert {name: own["errors"] for name, own in scores["by_speaker"].items()} == {"ana": 0, "bo": 1}


@pytest.mark.skipif(not shutil.which("sctk") and not os.environ.get("CI"), reason="Debian's sctk is not installed")
def test_the_counts_and_the_aligned_errors_are_sclite_s(tmp_path):
    rng = random.Random(0)

    def sentences():
        return {f"s-u{n:02}": " ".join(rng.choices(["a", "be", "cee", "dola"], k=rng.randint(1, 9))) for n in range(80)}

    said, heard = sentences(), sentences()
    for id, text in said.items():
        write_pair(tmp_path / "corpus" / id.replace("-", "/"), text, noise(1))
    files = [
        written(tmp_path / n, (f"{t} ({id})" for id, t in own.items())) for n, own in {"r": said, "h": heard}.items()
    ]
    sclite = call("sctk", "sclite", "-r", files[0], "trn", "-h", files[1], "trn", "-i", "rm", "-o", "pra", "stdout")
    theirs = re.findall(r"id: .*\nScores: .*\nREF: .*\nHYP: .*\nEval: .*", succeeded(sclite).stdout)
    scores = autolex.evaluate(written(tmp_path / "text", map(" ".join, heard.items())), tmp_path / "corpus")
    ours = [aligned_errors(id, pairs) for id, pairs in scores["alignments"].items()]
    assert ours == [[line.rstrip() for line in block.split("\n")] for block in theirs]
