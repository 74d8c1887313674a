"""Learning from recordings without transcripts, and from dev and test once all is chosen."""

import json
import shutil

import pytest
import soundfile

import autolex
from tests.commands.recordings import record, sentences, voice
from tests.support import SMALL, error_line, recipe, succeeded, wer_of
from tests.synthetic import write_plain_corpus


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """Only test has the word "disk". The extra recordings lie beside the corpus, in a folder that holds both."""
    folder = write_plain_corpus(tmp_path_factory.mktemp("in") / "corpus", (("train", 5, 8), ("dev", 1, 6)))
    speaker, extra = voice(3), folder.with_name("more")
    for number in range(3):
        record(folder / "test" / "one" / f"{number}.wav", speaker, [["bad", "disk", "kid"]])
    for number, words in enumerate(sentences(12, 4)):
        record(extra / f"{number}.wav", speaker, [words], written=[["secret"]])
    record(extra / "story.wav", speaker, sentences(16, 5), written=[["secret"]], pause=0.6)
    soundfile.write(extra / "silence.wav", [0.0] * 8000, 8000)
    (extra / "broken.wav").write_text("no audio")
    return folder


def run(corpus, work, *options):
    return recipe("custom", "--corpus", corpus, "--work-dir", work, "--vocabulary", "closed", *options)


@pytest.fixture(scope="module")
def finished(corpus, tmp_path_factory):
    work = tmp_path_factory.mktemp("work")
    options = ["--systems", "grapheme_dnn", "--extra-audio", corpus.parent, "--final-model", "grapheme_dnn"]
    return work, succeeded(run(corpus, work, *options)).stderr


def test_extra_audio_is_recognised_and_dev_chooses(finished):
    work, log = finished
    assert "passed over: 49" in log and "broken.wav" in log and "to learn from: 0.7" in log
    first, model = work / "exp/steps/grapheme_dnn/transcribed", work / "exp/grapheme_dnn"
    history = json.loads((model / "model.json").read_text())["provenance"]["history"]
    without, extra = (entry["dev_wer"] for entry in history if "extra_audio" in entry)
    unchanged = (first / "network.npz").read_bytes() == (model / "network.npz").read_bytes()
    assert unchanged == ("dev gains nothing" in log) and (without <= extra if unchanged else extra <= without)
    assert "secret" not in (model / "lm.arpa").read_text()


def assert_knows_the_test_set(work, corpus, system):
    final, source = work / "exp" / "final", work / "exp" / system
    assert wer_of(work, system)["errors"] >= 3 and "final" not in autolex.compare(work).replace(str(work), "")
    trained = "gmm.npz" if system.endswith("gmm") else "network.npz"
    assert (final / trained).read_bytes() != (source / trained).read_bytes()
    assert {t.text for t in autolex.transcribe(final, corpus / "test", nj=1)} == {"bad disk kid"}


def test_the_final_model_has_learned_from_test_and_is_not_scored(finished, corpus):
    assert_knows_the_test_set(finished[0], corpus, "grapheme_dnn")


def test_one_setting_gives_the_cross_entropy_network_and_any_system_can_be_final(finished, corpus, tmp_path):
    work, conf = shutil.copytree(finished[0], tmp_path / "work", symlinks=True), tmp_path / "conf"
    (shutil.copytree(SMALL, conf) / "dnn.yaml").write_text(
        (SMALL / "dnn.yaml").read_text() + "criterion: cross_entropy"
    )
    options = ["--conf", conf, "--systems", "grapheme_dnn"]
    for stage, system, kind in [(10, "grapheme_dnn", "cross_entropy"), (14, "grapheme_gmm", "gmm")]:
        succeeded(run(corpus, work, *options, "--stage", stage, "--final-model", system))
        assert_knows_the_test_set(work, corpus, system)
        assert json.loads((work / "exp/final/model.json").read_text())["recogniser"]["kind"] == kind


def test_a_folder_with_nothing_new_is_named(finished, corpus, tmp_path):
    work = shutil.copytree(finished[0], tmp_path / "work", symlinks=True)
    result = run(corpus, work, "--stage", 10, "--systems", "grapheme_dnn", "--extra-audio", corpus)
    assert f"{corpus}: has no readable recording besides" in error_line(result)
