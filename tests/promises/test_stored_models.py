"""A model of each format, as its release wrote it from the synthetic corpus. These files are never made again."""

from pathlib import Path

import pytest
import soundfile

import autolex
from autolex.model.files import FORMAT
from tests.synthetic import LEXICON, Voice

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_stored_model_still_transcribes_pronounces_and_compares(version):
    model = STORED / f"format{version}"
    [transcript] = autolex.transcribe(model, STORED / "ski_dab_bad_dusk.wav", nj=1)
    assert transcript.text == "ski dab bad dusk"
    assert list(autolex.pronounce(model, ["skid"])["skid"]) == [("s", "k", "i", "d")]
    assert "0 / 29" in autolex.compare(model)


def test_a_stored_g2p_serves_align_adapt_export_and_the_report(tmp_path):
    model, corpus = STORED / "format4", tmp_path / "corpus"
    corpus.mkdir()
    speech = Voice({**LEXICON, "skid": list("skid")}).say(["skid", "bad", "skid", "dusk", "skid", "bus"])
    soundfile.write(corpus / "a.wav", speech.samples, 8000)
    (corpus / "a.txt").write_text(speech.text)
    assert [unit.label for unit in autolex.align(model, corpus, nj=1).transcripts[0].units][:4] == list("skid")
    adapted = autolex.adapt(model, corpus, tmp_path / "adapted", words_only=True, nj=1)
    assert (adapted / "g2p.npz").is_file() and autolex.transcribe(adapted, corpus, nj=1)[0].text == speech.text
    assert "\nskid\t" in autolex.export(adapted, tmp_path / "out", formats=["mfa"])[0].read_text()
    assert '"spelling":' in autolex.write_report(model, tmp_path / "page.html", nj=1).read_text()
