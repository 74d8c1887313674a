"""The dictionary for people."""

import csv
import xml.etree.ElementTree as ET
from collections import Counter

import pytest
import soundfile

import autolex
from autolex.base.errors import AutolexError
from autolex.corpus.sets import read_transcripts


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_entries_have_counts_and_examples_and_then_the_user_s_names(work, tmp_path):
    model = work / "exp/grapheme_gmm"
    autolex.export(model, tmp_path, formats="csv")
    rows = {row["word"]: row for row in table(tmp_path / "dictionary.csv")}
    texts = [words for name in ("train", "dev") for words in read_transcripts(work / "data" / name).values()]
    counts = Counter(word.replace("=", "'=") for words in texts for word in words)
    assert {word: int(row["count"]) for word, row in rows.items()} == counts and "'=1+1" in counts
    dab = rows["dab"]
    assert (dab["units"], dab["ipa"], dab["uses"]) == ("d a b", "", dab["count"]) and "dab" in dab["example"].split()
    assert "dab" in autolex.transcribe(model, tmp_path / dab["audio"], nj=1)[0].text.split()
    assert soundfile.info(tmp_path / dab["audio"]).duration < 1

    named = (tmp_path / "units.csv").read_text().replace("\na,,", "\na,ɐ,").replace("\n'=,,", "\n'=,k,")
    (tmp_path / "units.csv").write_text(named)
    autolex.export(model, tmp_path, formats="lift", unit_names=tmp_path / "units.csv", language="qaa-x-mine")
    assert (tmp_path / "units.csv").read_text() == named
    entries = {own.findtext("lexical-unit/form/text"): own for own in ET.parse(tmp_path / "dictionary.lift").getroot()}
    assert len(entries) == len(rows) and "</script><b>" in entries
    said = {word: own.findtext("pronunciation/form[@lang='qaa-fonipa-x-mine']/text") for word, own in entries.items()}
    assert (said["dab"], said["=1+1"]) == ("dɐb", "k1+1")
    assert f"audio/{entries['dab'].find('pronunciation/media').get('href')}" == dab["audio"]


def test_a_packed_model_gives_entries_without_examples(work, tmp_path, caplog):
    packed = autolex.pack(work, tmp_path / "m.zip")
    [path] = autolex.export(packed, tmp_path, formats="csv")
    assert {row["audio"] for row in table(path)} == {""} and "no counts or examples" in caplog.text
    with pytest.raises(AutolexError, match="already exists"):
        autolex.export(packed, tmp_path, formats="csv")
    with pytest.raises(AutolexError, match="not a language tag"):
        autolex.export(packed, tmp_path, formats="lift", language="my language")
