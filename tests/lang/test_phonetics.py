import os
import shutil

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.lang.lexicon import Lexicon
from autolex.lang.phonetics.espeak import espeak_lexicon
from autolex.lang.phonetics.ipa import table_from_ipa
from autolex.lang.phonetics.table import (
    Articulation,
    Phone,
    read_questions,
    read_table,
    specific_questions,
    table_lines,
)
from autolex.units.triphones import Reference, closest_phones, seed_monophones, stretch_weights
from tests.support import ROOT, config

ARTICULATION = config(Articulation, "articulation")
QUESTIONS = read_questions(ROOT / "conf" / "questions.txt", ARTICULATION)


def shipped(name):
    path = ROOT / "conf" / "tables" / f"{name}.txt"
    return read_table(path, ARTICULATION, [line.split()[0] for line in path.read_text().splitlines() if line[0] != "#"])


@pytest.mark.parametrize(("name", "size"), [("timit", 58), ("an4", 39), ("ogi_numbers", 22)])
def test_the_shipped_tables_tell_all_phones_apart(name, size):
    assert len(set(shipped(name).values())) == size


def test_questions_become_the_language_s_and_empty_ones_go():
    english = specific_questions(QUESTIONS, shipped("an4"))
    assert english["Voiced_frication"] == {"V", "DH", "Z", "ZH", "JH"} and english["Boundary"] == {"<sil>"}
    assert "Nasal_vowel" not in english and "Closure" not in english
    assert specific_questions(QUESTIONS, table_from_ipa(["ɔ̃", "o", "n"]))["Nasal_vowel"] == {"ɔ̃"}


def test_ipa_phones_find_their_english_counterparts():
    expected = {
        "p": "P",
        "ɡ": "G",
        "tʃ": "CH",
        "ʃ": "SH",
        "θ": "TH",
        "v": "V",
        "ŋ": "NG",
        "h": "HH",
        "l": "L",
        "z": "Z",
    }
    expected |= {"ɹ": "R", "j": "Y", "w": "W", "iː": "IY", "ɪ": "IH", "u": "UW", "eɪ": "EY", "tʲ": "T", "ɛ": "EH"}
    matches = closest_phones(table_from_ipa(expected), [Reference("en", None, shipped("an4"))], ARTICULATION)
    assert {phone: match[1] for phone, match in matches.items()} == expected


def test_a_table_from_ipa_can_be_written_and_read(tmp_path):
    table = table_from_ipa(["aɪ", "ɾ", "ʁ", "ss", "ɚ", "ɲ"])
    (tmp_path / "t").write_text("\n".join(table_lines(table, ARTICULATION)))
    assert read_table(tmp_path / "t", ARTICULATION, list(table)) == table


@pytest.mark.parametrize("phone", ["AA", "sh", "a1"])
def test_what_is_not_ipa_is_named(phone):
    with pytest.raises(AutolexError, match=f"the phone {phone} "):
        table_from_ipa([phone])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b 3 vowel", "no row for the phone a"),
        ("a 3 vowel purple", "line 1: unknown feature purple"),
        ("a three vowel", "number of states"),
        ("a 3 high low", "more than one height"),
        ("a 3 vowel\na 3 vowel", "line 2"),
    ],
)
def test_a_bad_table_is_named(tmp_path, row, cause):
    (tmp_path / "bad").write_text(row)
    with pytest.raises(AutolexError, match=f"bad.*{cause}"):
        read_table(tmp_path / "bad", ARTICULATION, ["a"])


def test_an_unknown_feature_in_a_question_is_named(tmp_path):
    (tmp_path / "q").write_text("Odd (stop, purple) & voiced")
    with pytest.raises(AutolexError, match="question Odd: unknown feature purple"):
        read_questions(tmp_path / "q", ARTICULATION)


def test_stretching_and_compressing():
    np.testing.assert_allclose(stretch_weights(3, 2), [[2 / 3, 1 / 3, 0], [0, 1 / 3, 2 / 3]])
    np.testing.assert_allclose(stretch_weights(2, 3), [[1, 0], [0.5, 0.5], [0, 1]])


def test_seeds_recognise_before_any_training(monophones, evaluator):
    reference = Reference("known", monophones, table_from_ipa(monophones.lexicon.units))
    table = {name.upper(): Phone(2 + ord(name) % 3, phone.features) for name, phone in reference.table.items()}
    lexicon = Lexicon.from_pairs((word, map(str.upper, units)) for word, units in monophones.lexicon.pairs())
    system = seed_monophones(table, lexicon, closest_phones(table, [reference], ARTICULATION))
    assert {len(system.hmm.states(phone)) for phone in table} == {2, 3, 4}
    assert evaluator.evaluate(system).wer < 5


def test_espeak_gives_each_word_its_own_phones():
    if not shutil.which("espeak-ng") and not os.environ.get("CI"):
        pytest.skip("espeak-ng is not installed")
    lexicon = espeak_lexicon(["casa", "mucho", "sin"], "es-419")
    assert [" ".join(units) for _, units in lexicon.pairs()] == ["k a s a", "m u tʃ o", "s i n"]
