import os
import re
import shutil

import pytest

import autolex
from autolex.cli.main import dispatch
from tests.support import SMALL, call, succeeded
from tests.synthetic import write_plain_corpus


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    return write_plain_corpus(tmp_path_factory.mktemp("in") / "my $(corpus) 'é'")


@pytest.fixture(scope="session")
def exp(corpus, tmp_path_factory):
    """The folder of the models: the default ones, and one whose units have no link to spelling."""
    work = tmp_path_factory.mktemp("out") / "work dir"
    systems = "joint_dnn phone_gmm"
    best = autolex.train(corpus, work, systems=systems, lexicon=corpus / "lexicon.txt", lm="loop", conf=SMALL, nj=1)
    assert (best / "model.json").is_file()
    return best.parent


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs a command in this process, checks its exit status, and returns what it printed."""
    monkeypatch.setattr("sys.argv", ["autolex"])

    def run(*arguments, status=0):
        assert dispatch([str(argument) for argument in arguments]) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def sclite():
    """Scores a CTM file against an STM file, and returns the numbers of words and of errors."""
    if not shutil.which("sctk") and not os.environ.get("CI"):
        pytest.skip("Debian's sctk is not installed")

    def run(stm, ctm):
        result = succeeded(call("sctk", "sclite", "-r", stm, "stm", "-h", ctm, "ctm", "-o", "rsum", "stdout"))
        counts = re.search(r"\| +Sum .*", result.stdout)[0].replace("|", " ").split()
        return int(counts[2]), int(counts[7])

    return run
