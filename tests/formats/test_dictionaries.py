import re

import pytest

from autolex.formats.dictionaries import write_kaldi_dict, write_mfa_dictionary
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.ngram import TIE

ODD_UNITS = ("#1", "u#1", "<eps>", "a_B", "sil", "spn", "1", "0.5")
LEXICON = Lexicon.from_counts(
    {
        "tea": {("t", "i"): 4, ("t", "e"): 1, ("t",): 1e-9},
        f"te{TIE}": {("piece",): 1},
        **{word: {ODD_UNITS: 1} for word in ("<eps>", "#0", "\\#0", "<s>", "</s>", "<unk>")},
    }
)


def test_the_dict_folder_meets_kaldi_s_rules(tmp_path):
    write_kaldi_dict(tmp_path, LEXICON)
    texts = {path.stem: path.read_text() for path in tmp_path.iterdir()}
    assert texts.pop("extra_questions") == "" and all(text.endswith("\n") for text in texts.values())
    rows = {name: [line.split(" ") for line in text.splitlines()] for name, text in texts.items()}
    phones = [phone for name in ("silence_phones", "nonsilence_phones") for [phone] in rows[name]]
    assert len(set(phones)) == len(phones) == 2 + 3 + len(ODD_UNITS)
    assert not [phone for phone in phones if re.search(r"^#|_[BESI]$|^<eps>$", phone)]
    assert len(rows["optional_silence"]) == 1 and rows["optional_silence"][0] in rows["silence_phones"]
    assert [[word, *units] for word, _, *units in rows["lexiconp"]] == rows["lexicon"]
    assert len(set(map(tuple, rows["lexicon"]))) == len(rows["lexicon"]) == 1 + 3 + 6
    for word, probability, *units in rows["lexiconp"]:
        assert word not in ("<s>", "</s>", "<eps>", "#0") and 0 < float(probability) <= 1
        assert units and set(units) <= set(phones)
    assert [row for row in rows["lexicon"] if row[0] == "<unk>"] == [["<unk>", "spn"]]


def test_the_mfa_dictionary_reads_back(tmp_path):
    write_mfa_dictionary(tmp_path / "d", LEXICON)
    rows = [line.split("\t") for line in (tmp_path / "d").read_text().splitlines()]
    assert rows[-3:] == [["tea", "1.0000", "t i"], ["tea", "0.2500", "t e"], ["tea", "0.0100", "t"]]
    assert not [unit for _, _, units in rows for unit in units.split() if re.match(r"\d|sil$|spn$", unit)]
    assert read_lexicon(tmp_path / "d").entries["tea"][("t", "i")] == pytest.approx(1 / 1.26)
