"""Short runs on recordings as people make them: with pauses, uncut, or with the wrong texts."""

import json
import logging
import shutil

import numpy as np
import pympi
import pytest
import soundfile

import autolex
from autolex.corpus.sets import SETS, read_manifest
from tests.commands.recordings import RATE, record, share_found, triples
from tests.corpus.test_containers import encode
from tests.support import recipe, step, succeeded, wer_of
from tests.synthetic import Voice, write_plain_corpus

LETTERS = "aeioubdgklmnprst"


def train(corpus, work, *options):
    return succeeded(recipe("custom", "--corpus", corpus, "--work-dir", work, "--systems", "grapheme_gmm", *options))


@pytest.fixture(scope="module")
def paused(tmp_path_factory):
    """A work folder. Each file has 1 to 4 s of room tone or digital silence at either end, and a gain of its own."""
    folder, rng = tmp_path_factory.mktemp("paused"), np.random.default_rng(0)
    for number, path in enumerate(sorted(write_plain_corpus(folder / "corpus").rglob("*.wav"))):
        before, after = (0.01 * bool(number % 4) * rng.normal(size=rng.integers(RATE, 4 * RATE)) for _ in range(2))
        soundfile.write(path, rng.uniform(0.05, 1) * np.concatenate([before, soundfile.read(path)[0], after]), RATE)
    train(folder / "corpus", folder / "work")
    return folder / "work"


def test_long_pauses_stay_out_of_the_letters(paused):
    assert wer_of(paused, "grapheme_gmm")["errors"] <= 1
    assert "failed" not in (paused / "RESULTS.md").read_text()


@pytest.mark.parametrize("pause", [3, 15])
def test_words_are_timed_across_long_pauses(paused, tmp_path, pause):
    truth = record(tmp_path / "a.wav", Voice(seed=5), [["bad", "kid"], ["ski", "dusk"]], pause=pause)
    [heard], [aligned] = autolex.transcribe(paused, tmp_path, nj=1), autolex.align(paused, tmp_path, nj=1).transcripts
    assert heard.text == "bad kid ski dusk"
    assert share_found(truth, triples(heard.words), 0.08) == share_found(truth, triples(aligned.words), 0.03) == 1


@pytest.mark.parametrize("seconds", [5, 40])
def test_noise_gives_no_words(paused, tmp_path, seconds):
    soundfile.write(tmp_path / "wind.wav", 0.1 * np.random.default_rng(0).normal(size=seconds * RATE), RATE)
    assert autolex.transcribe(paused, tmp_path, nj=1)[0].text == ""


def test_a_model_that_has_learned_nothing_says_so_wherever_it_is_met(tmp_path, caplog):
    corpus, work, voice = write_plain_corpus(tmp_path / "corpus", [("train", 8, 12)]), tmp_path / "work", Voice(seed=7)
    for path in sorted(corpus.rglob("u*.txt")):
        path.write_text(" ".join(voice.sentence()))
    warning = "Training has failed for grapheme_gmm: its dev CER is"
    result = recipe("custom", "--corpus", corpus, "--work-dir", work, "--systems", "grapheme_gmm")
    assert warning in result.stderr and result.returncode == 2
    for page in ((work / "RESULTS.md").read_text(), autolex.compare(work)):
        assert "grapheme_gmm (failed)" in page and "longer transcripts do not go with longer speech" in page
    with caplog.at_level(logging.WARNING):
        autolex.transcribe(work, corpus / "train" / "train0" / "u0.wav", nj=1)
    assert "training has failed" in caplog.text


def test_long_recordings_alone_are_cut_at_their_words_and_trained_on(tmp_path):
    rng = np.random.default_rng(0)
    lexicon = {word: list(word) for word in ("".join(rng.choice(list(LETTERS), 4, False)) for _ in range(30))}
    voice, truth = Voice(lexicon), {}
    for name in ("one", "two"):
        said = [voice.sentence(3, 8) for _ in range(45)]
        truth[name] = record(tmp_path / "corpus" / f"{name}.wav", voice, said, pause=0.6)
    train(tmp_path / "corpus", tmp_path / "work")
    rows = [row for name in SETS for row in read_manifest(tmp_path / "work/data" / name / "supervisions.jsonl.gz")]
    right = 0
    for row in rows:
        words = truth["one" if "one" in row["recording_id"] else "two"]
        inside = [word for word, start, end in words if 0 < (start + end) / 2 - row["start"] < row["duration"]]
        right += len(inside) * (inside == row["text"].split())
    assert right > 0.97 * sum(map(len, truth.values()))
    assert max(row["duration"] for row in rows) < 30
    assert wer_of(tmp_path / "work", "grapheme_gmm")["wer"] < 10


def test_killkan_s_layout_reaches_its_table(tmp_path):
    voice = Voice()
    for chapter, number in np.ndindex(10, 6):
        folder = tmp_path / "killkan" / "data" / f"Chapter{chapter + 1}" / str(number + 1)
        folder.mkdir(parents=True)
        speech, document = voice.say(voice.sentence()), pympi.Eaf()
        encode(folder / f"{number + 1}.mp4", rate=RATE, samples=speech.samples)
        document.add_annotation("default", 0, len(speech.samples) // 8, speech.text)
        document.to_file(str(folder / f"{number + 1}.eaf"))
    options = ["--corpus", tmp_path / "killkan", "--work-dir", tmp_path / "work", "--systems", "grapheme_gmm"]
    succeeded(recipe("killkan", *options))
    chapters = [
        {r["speaker"] for r in read_manifest(tmp_path / "work/data" / n / "supervisions.jsonl.gz")} for n in SETS
    ]
    assert sum(map(len, chapters)) == len(set.union(*chapters)) == 10
    assert wer_of(tmp_path / "work", "grapheme_gmm")["errors"] <= 1


def test_adaptation_that_harms_dev_is_turned_off(paused, tmp_path):
    work, audio = shutil.copytree(paused, tmp_path / "work", symlinks=True), paused.parent / "corpus" / "test"
    model = work / "exp" / "grapheme_gmm"
    assert wer_of(work, "grapheme_gmm")["adapt"] == "fmllr"
    transforms = dict(np.load(model / "speakers.npz"))
    np.savez(model / "speakers.npz", **{**transforms, "dev": transforms["dev"][:, ::-1]})  # the features in reverse
    assert "adaptation is turned off" in succeeded(step("decode", "--nj", 1, work / "data", model)).stderr
    assert json.loads((model / "decode_test" / "decode.json").read_text())["adapt"] == "none"
    heard = [transcript.text for transcript in autolex.transcribe(model, audio, nj=1)]
    assert heard == [path.read_text().lower().strip(".\n") for path in sorted(audio.rglob("*.txt"))]
