"""Learning from recordings without transcripts, and from dev and test once all is chosen."""

import json
import shutil

import numpy as np
import pytest
import soundfile

import autolex
from autolex.model.header import read_header
from tests.commands.recordings import record, sentences, voice
from tests.support import SMALL, error_line, recipe, succeeded, wer_of
from tests.synthetic import Voice, write_plain_corpus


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


def test_only_new_and_readable_recordings_are_extra_and_their_text_is_not_read(finished):
    work, log = finished
    assert "passed over: 49" in log and "broken.wav" in log and "to learn from: 0.7" in log
    assert "secret" not in (work / "exp/grapheme_dnn/lm.arpa").read_text()


def test_extra_audio_may_have_words_that_are_spelled_in_pieces_and_rescored(corpus, tmp_path):
    speaker = voice(3)
    for number in range(4):
        record(tmp_path / f"more/{number}.wav", speaker, [["bad", "disk", "kid"]], written=[["secret"]])
    conf = shutil.copytree(SMALL, tmp_path / "conf")
    (conf / "neural_lm.yaml").write_text("least_characters: 0\nhidden: 32")
    options = ["--systems", "grapheme_dnn", "--vocabulary", "open", "--extra-audio", tmp_path / "more", "--conf", conf]
    log = succeeded(run(corpus, tmp_path / "work", *options, "--stop-stage", 10)).stderr
    assert "vocabulary open" in log and "to learn from: 0.1" in log
    assert "--neural-lm=" in (tmp_path / "work/log/grapheme_dnn.log").read_text()


def test_extra_audio_teaches_the_network_a_voice_that_no_transcript_has(tmp_path):
    """Dev is far higher than training, and the extra recordings bridge the gap. Only right labels can teach that."""
    corpus, work = write_plain_corpus(tmp_path / "corpus", (("train", 5, 8), ("test", 1, 3))), tmp_path / "work"
    speaker = Voice(seed=1)
    for number in range(25):
        record(corpus / f"dev/high/{number}.wav", speaker, [speaker.sentence()], pitch=1.2)
    for number, pitch in enumerate(np.linspace(1.02, 1.2, 80)):
        record(tmp_path / f"more/{number}.wav", speaker, [speaker.sentence()], written=[["secret"]], pitch=pitch)
    conf = shutil.copytree(SMALL, tmp_path / "conf")
    alone = "gmm_share: 0\nlfmmi: {further_epochs: 4, frame_share: 0}"
    (conf / "dnn.yaml").write_text((SMALL / "dnn.yaml").read_text() + alone)
    options = ["--conf", conf, "--adapt", "none", "--systems", "grapheme_dnn", "--stop-stage", 10]
    succeeded(run(corpus, work, "--lm", "loop", "--extra-audio", tmp_path / "more", *options))
    provenance = read_header(work / "exp/grapheme_dnn").provenance
    without, extra = (entry["dev_wer"] for entry in provenance.history if "extra_audio" in entry)
    assert without > 8 and extra < without / 3 and provenance.decisions["extra_audio"]
    first = work / "exp/steps/grapheme_dnn/transcribed"
    assert (first / "network.npz").read_bytes() != (work / "exp/grapheme_dnn/network.npz").read_bytes()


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
