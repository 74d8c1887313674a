import gzip

import numpy as np
import pytest
import soundfile

from autolex.corpus.sets import SETS, read_transcripts
from tests.support import recipe, succeeded

LINES = ["\ufeff; Core Asterisk Sounds", "beep: [a tone]", "far: Press 323.", "lost: Press one.", "empty:"]
LINES += [f"digits/{i}: Press {i % 3}, please [#]" for i in range(15)] + ["rare: A rare word"]


@pytest.mark.parametrize("debian", [True, False])
def test_both_layouts_give_clean_transcripts_and_a_closed_vocabulary(tmp_path, debian):
    corpus, text = tmp_path / "corpus", "\n".join(LINES).encode()
    voice = corpus / "sounds" / "en_US_f_Voice" if debian else corpus
    (voice / "digits").mkdir(parents=True)
    for name in ["beep", "far", "empty", "rare", *(f"digits/{i}" for i in range(15))]:
        soundfile.write(voice / f"{name}.wav", np.zeros(800), 8000)
    (corpus / ("core-sounds-en.txt" + ".gz" * debian)).write_bytes(gzip.compress(text) if debian else text)
    succeeded(recipe("prompts", "--corpus", corpus, "--work-dir", tmp_path / "w", "--stop-stage", 1))
    train, dev, test = (read_transcripts(tmp_path / "w" / "data" / name) for name in SETS)
    assert {**train, **dev, **test}["digits_4"] == ["press", "one", "please"]
    assert len(train) + len(dev) + len(test) == 16
    assert set(sum([*dev.values(), *test.values()], [])) <= set(sum(train.values(), []))
    assert [line.split()[0] for line in (tmp_path / "w/data/left_out.txt").open()] == [
        "beep",
        "far",
        "lost",
        "empty",
    ]
