import json

import pytest

import autolex
from autolex.base.errors import AutolexError
from autolex.scoring.wer import score
from tests.commands.recordings import record, sentences, voice


def errors(model, folder):
    """With each file by itself, too short for the recogniser to adapt to."""
    transcripts = autolex.transcribe(model, folder, speakers="file", nj=1)
    references = {t.audio.name: t.audio.with_suffix(".txt").read_text().split() for t in transcripts}
    return score(references, {t.audio.name: t.text.split() for t in transcripts}).errors


@pytest.mark.parametrize("system", ["joint_gmm", "joint_dnn"])
def test_a_new_speaker_is_heard_better(exp, tmp_path, command, system):
    speaker = voice(30)
    for number, words in enumerate(sentences(45, 30)):
        record(tmp_path / ("train" if number < 25 else "later") / f"{number}.wav", speaker, [words], pitch=1.2)
    command("adapt", exp / system, tmp_path / "train", tmp_path / "new")
    before, after = errors(exp / system, tmp_path / "later"), errors(tmp_path / "new", tmp_path / "later")
    assert before >= 5 and after <= before / 3


@pytest.mark.parametrize("system", ["joint_dnn", "phone_gmm"])
def test_a_word_that_is_not_said_as_it_is_spelled_is_learned_from_a_few_recordings(exp, tmp_path, command, system):
    speaker = voice(31, dx=["k", "u", "b", "a"])
    for number, words in enumerate([["dx"], ["bad", "dx"], ["dx", "ski"], ["dx"], ["kid", "bus"]]):
        record(tmp_path / "in" / "train" / f"{number}.wav", speaker, [words])
    record(tmp_path / "in" / "test" / "x.wav", speaker, [["bus", "dx", "kid", "dx"]], written=[["secret"]])
    command("adapt", exp / system, tmp_path / "in", tmp_path / "new", "--words-only")
    assert autolex.transcribe(tmp_path / "new", tmp_path / "in" / "test")[0].text == "bus dx kid dx"
    assert "secret" not in (tmp_path / "new" / "lm.arpa").read_text()
    assert (tmp_path / "new" / "gmm.npz").read_bytes() == (exp / system / "gmm.npz").read_bytes()


def test_nothing_is_replaced_and_nothing_is_learned_from_wrong_transcripts(exp, tmp_path):
    record(tmp_path / "in" / "x.wav", voice(32), [["bad"]], written=[["dusk"] * 20])
    with pytest.raises(AutolexError, match="not an empty folder"):
        autolex.adapt(exp / "joint_gmm", tmp_path / "in", exp / "joint_gmm")
    with pytest.raises(AutolexError, match="x.wav: too short"):
        autolex.adapt(exp / "joint_gmm", tmp_path / "in", tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_evaluate_scores_any_model_as_the_recipe_does(exp, corpus, tmp_path, command):
    table = json.loads((exp / "joint_dnn/decode_test/wer.json").read_text())
    scores = json.loads(command("evaluate", exp / "joint_dnn", corpus, "--format", "json").out)
    assert scores["words"] == table["words"] and abs(scores["errors"] - table["errors"]) <= 1
    assert {"wer", "interval", "cer", "insertions", "by_frequency", "failed"} <= scores.keys() & table.keys()
    record(tmp_path / "new/0.wav", voice(3), [["bad", "kid", "bus"]], [["bad", "ski", "bus"]])
    command("adapt", exp / "best", corpus / "train/train0", tmp_path / "adapted", "--words-only")
    assert "REF:  bad SKI bus\nHYP:  bad KID bus\n" in command("evaluate", tmp_path / "adapted", tmp_path / "new").out
