"""A user's spelling and corrections, from the options to the commands that use the model."""

import soundfile

import autolex
from tests.support import SMALL
from tests.synthetic import Voice

LEXICON = {"bAd": list("bud"), "bad": list("bad"), "k'id": list("kid"), "shk'i": list("ski"), "dish": list("dis")}


def test_a_model_keeps_the_choices_on_spelling_and_the_corrections(tmp_path):
    voice, corpus, work = Voice(LEXICON), tmp_path / "corpus", tmp_path / "work"
    corpus.mkdir()
    for number in range(60):
        speech = voice.say(voice.sentence())
        soundfile.write(corpus / f"u{number}.wav", speech.samples, voice.rate)
        (corpus / f"u{number}.txt").write_text(speech.text)
    (tmp_path / "profile.tsv").write_text("Grapheme\tIPA\nsh\tʃ\nk'\tkʼ\n")
    (tmp_path / "mine.txt").write_text("dish d i ʃ\ndish d A ʃ\nbad b a ʔ\n")
    (tmp_path / "names.txt").write_text("sh ʃ\n")
    choices = {"keep_case": True, "profile": tmp_path / "profile.tsv", "corrections": tmp_path / "mine.txt"}
    switches = {"allow_commands": False, "device": "cpu", "unit_names": tmp_path / "names.txt"}
    model = autolex.train(corpus, work, systems="joint_dnn", conf=SMALL, nj=1, **choices, **switches)
    assert model.resolve().name.startswith("joint") and "with your corrections" in (work / "RESULTS.md").read_text()
    assert ("k'", "a", "ʔ") in autolex.pronounce(model, "k'ad")["k'ad"]
    said = autolex.pronounce(model, ["shAk'", "shak'", "dish"])
    assert list(said["shAk'"]) == [("sh", "A", "k'")] and list(said["shak'"]) == [("sh", "a", "k'")]
    assert said["dish"] == {("d", "i", "sh"): 0.5, ("d", "A", "sh"): 0.5}
    speech = voice.say(["bAd", "bad", "shk'i"])
    soundfile.write(tmp_path / "new.wav", speech.samples, voice.rate)
    (tmp_path / "new.txt").write_text(speech.text)
    assert autolex.transcribe(work / "exp/joint_dnn", tmp_path / "new.wav", nj=1)[0].text == speech.text
    [transcript] = autolex.align(work / "exp/grapheme_gmm", tmp_path / "new.wav", nj=1).transcripts
    assert [unit.label for unit in transcript.units] == [*"bAdbad", "sh", "k'", "i"]
