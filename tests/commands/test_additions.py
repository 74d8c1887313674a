"""New words without recordings of them."""

import pytest

import autolex
from autolex.base.errors import AutolexError
from tests.commands.recordings import record, voice

SAID = ["disk", "bad", "sub"]


@pytest.fixture
def audio(tmp_path):
    record(tmp_path / "new.wav", voice(3), [SAID])
    return tmp_path / "new.wav"


def test_a_list_lasts_for_one_call_or_in_a_packed_model(exp, audio, tmp_path, command):
    model, words = exp / "joint_gmm", tmp_path / "words.txt"
    words.write_text("Disk\r\nsub\r\n", "utf-16")
    assert command("transcribe", model, audio, "--words", words).out.split("\t")[1].split() == SAID
    assert "disk" not in autolex.transcribe(model, audio)[0].text
    command("pack", autolex.pack(model, tmp_path / "old.zip"), tmp_path / "new.zip", "--words", words)
    assert autolex.transcribe(tmp_path / "new.zip", audio)[0].text.split() == SAID


def test_text_brings_its_words_unless_the_model_cannot_spell(exp, audio, tmp_path):
    (text := tmp_path / "more.txt").write_text("Disk, sub!\n")
    assert autolex.transcribe(exp / "joint_gmm", audio, extra_text=text)[0].text.split() == SAID
    with pytest.raises(AutolexError, match="more.txt: no pronunciation for disk, sub"):
        autolex.transcribe(exp / "phone_gmm", audio, extra_text=text)


def test_the_limit_on_a_word_s_length_holds_here_too(exp, audio, tmp_path):
    (text := tmp_path / "more.txt").write_text("ba" * 101)
    with pytest.raises(AutolexError, match="more.txt: the word bab.* limit of 200"):
        autolex.transcribe(exp / "joint_gmm", audio, words=text)
    with pytest.raises(AutolexError, match="limit of 200"):
        autolex.pronounce(exp / "joint_gmm", "ba" * 101)
