"""Stage 9's branch with learned phones, from the audio to the commands that use the model."""

import json
import re

import numpy as np
import soundfile

import autolex
from tests.support import recipe, succeeded, wer_of
from tests.synthetic import Voice, umlaut_spelling, write_plain_corpus


def test_phones_are_learned_where_letters_mislead_and_the_network_keeps_their_g2p(tmp_path):
    lexicon, work = umlaut_spelling(), tmp_path / "work"
    corpus = write_plain_corpus(tmp_path / "corpus", (("train", 4, 14), ("dev", 1, 14), ("test", 1, 10)), lexicon)
    (tmp_path / "words.txt").write_text("\n".join(lexicon))
    options = ["--extra-text", tmp_path / "words.txt", "--vocabulary", "closed", "--final-model", "joint_dnn"]
    extra = write_plain_corpus(tmp_path / "extra", (("a", 4, 14), ("b", 1, 14), ("c", 1, 10), ("more", 1, 12)), lexicon)
    options += ["--extra-audio", extra / "more"]  # the other sets only take the generator past the corpus's sentences
    log = succeeded(recipe("custom", "--corpus", corpus, "--work-dir", work, *options)).stderr
    assert re.search(r"learned from the extra audio: [1-9]", log)

    parts = {path.name for path in (work / "exp/steps/joint_gmm").iterdir()}
    assert parts == {"spelling", "g2p", "sat", "units", "reweighed"}
    header = json.loads((work / "exp/joint_dnn/model.json").read_text())
    assert header["provenance"]["decisions"]["units"] == "phones" and not header["provenance"]["expert_lexicon"]
    assert {"g2p.npz", "g2p.onnx"} <= set(header["aligner"]["files"])
    assert header["recogniser"]["kind"] == "two_views"
    assert "letters" in json.loads((work / "exp/joint_dnn/tuned/weights.json").read_text())["rescorers"]
    assert wer_of(work, "grapheme_gmm")["wer"] > 25
    assert wer_of(work, "joint_gmm")["wer"] < 10 and wer_of(work, "joint_dnn")["wer"] < 10

    trained = {word for path in corpus.glob("train/*/*.txt") for word in path.read_text().lower().strip(".\n").split()}
    raised = [word for word in lexicon if word not in trained and word.endswith("i")][:4]
    soundfile.write(tmp_path / "new.wav", Voice(lexicon, seed=1).say(raised).samples, 8000)
    packed = autolex.pack(work / "exp/joint_dnn", tmp_path / "model.zip")
    assert len(raised) == 4 and autolex.transcribe(packed, tmp_path / "new.wav", nj=1)[0].text == " ".join(raised)

    before, after = (np.load(work / "exp" / name / "letter_network.npz") for name in ("joint_dnn", "final"))
    assert not np.allclose(before["sequence_head.weight"], after["sequence_head.weight"], atol=1e-3)
    assert autolex.transcribe(work / "exp/final", tmp_path / "new.wav", nj=1)[0].text == " ".join(raised)

    for weight, is_right in ((0, True), (-1000, False)):  # the letters' scores reach the words
        weights = {"lm_weight": 40, "word_penalty": 0, "rescorers": {"letters": weight}}  # for a wide lattice
        (work / "exp/joint_dnn/tuned/weights.json").write_text(json.dumps(weights))
        [heard] = autolex.transcribe(work / "exp/joint_dnn", tmp_path / "new.wav", nj=1)
        assert (heard.text == " ".join(raised)) == is_right
