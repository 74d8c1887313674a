import pytest

import autolex
from autolex.base.errors import AutolexError


def test_seen_words_are_as_in_the_lexicon_and_unseen_ones_as_spelled(exp, command):
    rows = [line.split("\t") for line in command("pronounce", exp / "joint_gmm", "Bad,", "disk").out.splitlines()]
    stored = [line.split(" ", 2) for line in (exp / "joint_gmm" / "lexiconp.txt").read_text().splitlines()]
    expected = {units: float(p) for word, p, units in stored if word == "bad"}
    assert {units: float(p) for word, p, units in rows if word == "Bad,"} == pytest.approx(expected, abs=1e-3)
    assert next(units for word, _, units in rows if word == "disk") == "d i s k"


def test_letters_that_training_never_met_are_named(exp, caplog):
    assert sum(autolex.pronounce(exp / "joint_gmm", "baz")["baz"].values()) == pytest.approx(1)
    assert "never met z" in caplog.text


def test_what_has_no_pronunciation_is_refused(exp):
    assert autolex.pronounce(exp / "phone_gmm", ["BAD"]) == {"BAD": {("b", "a", "d"): 1.0}}
    with pytest.raises(AutolexError, match="no pronunciation for disk.*autolex adapt"):
        autolex.pronounce(exp / "phone_gmm", "disk")
    with pytest.raises(AutolexError, match="not one word"):
        autolex.pronounce(exp / "joint_gmm", "bad kid")
