"""The Mboshi and festvox-ru recipes on generated copies, and growing units from bare input."""

import numpy as np
import pytest
import soundfile

from autolex.corpus.sets import read_transcripts
from autolex.features.dataset import load_dataset
from local.prepare_mboshi import LATE_BY
from tests.support import SMALL, error_line, recipe, step, succeeded
from tests.synthetic import Voice
from tests.units.test_splitting import sample


@pytest.fixture(scope="module")
def mboshi(tmp_path_factory):
    corpus, voice = tmp_path_factory.mktemp("mboshi"), Voice()
    for part, count in (("train", 50), ("dev", 6)):
        audio, times = (
            corpus / "full_corpus_newsplit" / part,
            corpus / "forced_alignments_supervised_spkr/align-kit-old" / part,
        )
        audio.mkdir(parents=True)
        times.mkdir(parents=True)
        for speaker, pitch in (("high", 1.05), ("low", 0.95)):
            for number in range(count):
                speech, name = voice.say(voice.sentence(), pitch), f"{speaker}_{part}_{number}"
                soundfile.write(audio / f"{name}.wav", speech.samples, 8000)
                (audio / f"{name}.mb.cleaned").write_text(speech.text)
                (times / f"{name}.txt").write_text(
                    "".join(f"{p.upper()} {a / 8000 + LATE_BY} {b / 8000 + LATE_BY}\n" for p, a, b in speech.phones)
                )
    return corpus


def test_both_tables_and_the_unit_measures(mboshi, tmp_path):
    cut = mboshi / "full_corpus_newsplit/dev/low_dev_0.wav"
    cut.write_bytes(cut.read_bytes()[:-600])  # its header now promises more than it holds
    options = ["--corpus", mboshi, "--work-dir", tmp_path]
    succeeded(recipe("mboshi", *options, "--stop-stage", 2))
    succeeded(recipe("mboshi", *options, "--stage", 13, "--sweeps", "splitting units"))
    frames = next(len(u.features) for u in load_dataset(tmp_path / "data/test") if u.id == cut.stem)
    assert abs(frames - (cut.stat().st_size - 44) / 160) <= 0.5

    def rows(name):
        lines = (tmp_path / "exp/sweeps" / name).read_text().splitlines()
        return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("|")]

    conditions = [row for row in rows("splitting.md") if row[1].startswith(("composed", "reading labels"))]
    assert len(conditions) == 2 * 3 * 5 and all(float(row[4]) >= 85 for row in conditions if row[2] == "X")
    assert [row[0] for row in rows("units.md")[2:]] == ["labeller1_labels", "k-means", "labeller2_labels", "k-means"]


def test_festival_labels_and_stress_marks(tmp_path):
    voice = tmp_path / "corpus/voices/nsh"
    for folder in ("etc", "wav", "lab"):
        (voice / folder).mkdir(parents=True)
    (voice / "etc/txt.done.data").write_text("".join(f'( ru_{n} "Прядь вол+ос, - да." )\n' for n in range(5)))
    for n in range(5):
        soundfile.write(voice / f"wav/ru_{n}.wav", Voice(rate=16000).say(["bad", "kid"]).samples, 16000)
        (voice / f"lab/ru_{n}.lab").write_text("#\n0.10000 125 pau\n0.40000 125 aa\n")
    succeeded(recipe("festvox_ru", "--corpus", tmp_path / "corpus", "--work-dir", tmp_path / "w", "--stop-stage", 2))
    assert list(read_transcripts(tmp_path / "w/data/test").values()) == [["прядь", "волос", "да"]]
    assert next(iter(load_dataset(tmp_path / "w/data/train"))).times["phone"] == [("<sil>", 0, 10), ("aa", 10, 40)]


def test_bare_audio_is_labelled_and_the_labeller_can_be_used_again(mboshi, tmp_path):
    audio = mboshi / "full_corpus_newsplit/dev"
    succeeded(step("label_units", "--conf", SMALL, "--states", 8, audio, tmp_path / "a"))
    succeeded(step("label_units", "--labeller", tmp_path / "a", audio, tmp_path / "b"))
    ctm = (tmp_path / "a/units.ctm").read_text()
    assert ctm == (tmp_path / "b/units.ctm").read_text() and len({line.split()[4] for line in ctm.splitlines()}) == 8
    seconds = sum(float(line.split()[3]) for line in ctm.splitlines() if line.startswith("high_dev_1 "))
    assert seconds == pytest.approx(soundfile.info(audio / "high_dev_1.wav").duration, abs=0.01)
    assert (tmp_path / "a/topology.png").read_bytes().startswith(b"\x89PNG")


def test_plain_arrays_in_any_units(tmp_path):
    (tmp_path / "in").mkdir()
    x, states = sample(5000, np.random.default_rng(0))
    np.save(tmp_path / "in/gesture.npy", np.column_stack([1e4 + x * [1e-3, 1, 1e3], np.ones(5000)]))
    succeeded(step("label_units", "--states", 5, tmp_path / "in", tmp_path / "out"))
    starts = {float(line.split()[2]) for line in (tmp_path / "out/units.ctm").read_text().splitlines()}
    changes = set(np.flatnonzero(np.diff(states)) + 1)
    assert len(starts & changes) > 0.9 * len(starts | changes)
    np.save(tmp_path / "in/bad.npy", np.full((9, 4), np.nan))
    assert "bad.npy: holds values that are not finite" in error_line(
        step("label_units", tmp_path / "in", tmp_path / "out")
    )
