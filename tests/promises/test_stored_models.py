"""A model of each format, as its release wrote it from the synthetic corpus. These files are never made again."""

from pathlib import Path

import pytest

import autolex
from autolex.model.files import FORMAT

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_stored_model_still_transcribes_pronounces_and_compares(version):
    model = STORED / f"format{version}"
    [transcript] = autolex.transcribe(model, STORED / "ski_dab_bad_dusk.wav", nj=1)
    assert transcript.text == "ski dab bad dusk"
    assert list(autolex.pronounce(model, ["skid"])["skid"]) == [("s", "k", "i", "d")]
    assert "0 / 29" in autolex.compare(model)
