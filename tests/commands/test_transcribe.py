import json
import shutil
import sys

import numpy as np
import pympi
import pytest
import soundfile
import soxr
from praatio import textgrid

import autolex
from autolex.base.errors import AutolexError
from autolex.lang.arpa import write_arpa
from autolex.lang.entropy_pruning import prune
from autolex.lang.ngram import word_loop
from tests.commands.recordings import RATE, record, sentences, share_found, triples, voice
from tests.support import call, error_line, succeeded


@pytest.mark.parametrize("system", ["grapheme_gmm", "joint_dnn"])
def test_a_model_copied_elsewhere_hears_what_the_recipe_did(corpus, exp, tmp_path, command, system):
    model = shutil.copytree(exp / system, tmp_path / "model")
    lines = [line.split("\t") for line in command("transcribe", model, corpus / "test").out.splitlines()]
    assert [file for file, _ in lines] == list(map(str, sorted((corpus / "test").rglob("*.wav"))))
    hypotheses = (model / "decode_test/hyp.txt").read_text().splitlines()
    assert [text for _, text in lines] == [line.split(" ", 1)[1] for line in hypotheses]


def test_a_long_stereo_recording_at_another_rate_has_its_words_at_their_times(exp, tmp_path, monkeypatch):
    monkeypatch.setattr("autolex.features.recordings._BLOCK", 2500)  # so that it is read in several
    truth = record(tmp_path / "a.wav", voice(1), sentences(25, 1), pause=1.5)
    samples = soxr.resample(soundfile.read(tmp_path / "a.wav")[0], RATE, 22050)
    soundfile.write(tmp_path / "long.FLAC", np.column_stack([samples, samples]), 22050)
    (transcript,) = autolex.transcribe(exp / "joint_gmm", tmp_path / "long.FLAC", nj=2)
    assert len(transcript.segments) == 25 and len(transcript.words) == len(truth)
    assert share_found(truth, triples(transcript.words)) > 0.95


def test_two_voices_in_one_recording_are_labelled(exp, tmp_path, command):
    turns = []
    for number in range(8):
        record(tmp_path / "turn.wav", voice(number), sentences(6, number))
        samples = soundfile.read(tmp_path / "turn.wav")[0]
        turns.append(np.diff(samples, prepend=0) if number % 2 else samples)  # the second voice is brighter
    soundfile.write(tmp_path / "talk.wav", np.concatenate(turns), RATE)
    command("transcribe", exp / "best", tmp_path / "talk.wav", "--format", "textgrid", "--output", tmp_path)
    tier = textgrid.openTextgrid(str(tmp_path / "talk.TextGrid"), includeEmptyIntervals=False).getTier("speakers")
    middles = (np.cumsum([len(turn) for turn in turns]) - np.array([len(turn) for turn in turns]) / 2) / RATE
    labels = [min(tier.entries, key=lambda entry: abs(entry.start + entry.end - 2 * time)).label for time in middles]
    assert labels[0] == "voice 1" and len(set(labels)) <= 3 and not set(labels[::2]) & set(labels[1::2])


def test_other_programs_read_the_same_words_from_each_format(exp, tmp_path, command):
    truth = record(tmp_path / "in" / "x.wav", voice(2), sentences(3, 2))
    for form in ("textgrid", "eaf", "json", "srt", "text"):
        command("transcribe", exp / "best", "--format", form, tmp_path / "in", "--output", tmp_path)
    grid = textgrid.openTextgrid(str(tmp_path / "x.TextGrid"), includeEmptyIntervals=False)
    words = triples(grid.getTier("words").entries)
    assert share_found(truth, words, 0.08) == 1
    rows = sorted(pympi.Eaf(str(tmp_path / "x.eaf")).get_annotation_data_for_tier("words"))
    assert [(label, start / 1000, end / 1000) for start, end, label in rows] == words
    (segment,) = json.loads((tmp_path / "x.json").read_text())["segments"]
    assert [(word["label"], word["start"], word["end"]) for word in segment["words"]] == words
    assert all(0.8 < word["confidence"] < 1 for word in segment["words"])
    assert (tmp_path / "x.txt").read_text() == segment["text"] + "\n"
    assert (tmp_path / "x.srt").read_text().startswith("1\n00:00:00,")


def test_sclite_scores_the_ctm(exp, tmp_path, command, sclite):
    said = {"a take": sentences(2, 3), "b": sentences(2, 4)}
    for name, own in said.items():
        record(tmp_path / f"{name}.wav", voice(3), own)
    (tmp_path / "hyp.ctm").write_text(command("transcribe", exp / "best", tmp_path, "--format", "ctm").out)
    texts = {name.replace(" ", "%20"): " ".join(sum(own, [])) for name, own in said.items()}
    (tmp_path / "ref.stm").write_text("".join(f"{name} 1 s 0 99 {text} extra\n" for name, text in texts.items()))
    assert sclite(tmp_path / "ref.stm", tmp_path / "hyp.ctm") == (sum(len(t.split()) + 1 for t in texts.values()), 2)


def test_a_bad_file_is_named_and_the_others_are_done(exp, tmp_path, command):
    (tmp_path / "a.wav").write_text("not audio")
    record(tmp_path / "b.wav", voice(6), [["bad", "kid"]])
    soundfile.write(tmp_path / "c.wav", np.zeros(RATE), RATE)
    soundfile.write(tmp_path / "d.wav", np.array([0.1, -0.1]), RATE)
    printed = command("transcribe", exp.parent, tmp_path, status=2)
    assert [line.split("\t")[1] for line in printed.out.splitlines()] == ["bad kid", "", ""]
    assert printed.err.startswith(f"error: {tmp_path / 'a.wav'}: ") and printed.err.count("\n") == 1
    with pytest.raises(AutolexError, match="a.wav"):
        autolex.transcribe(exp / "best", tmp_path)


def test_transcripts_beside_the_audio_are_not_overwritten(exp, tmp_path, command, caplog):
    record(tmp_path / "a.wav", voice(7), [["bad"]], written=[["mine"]])
    record(tmp_path / "b.wav", voice(7), [["bad"]])
    (tmp_path / "b.txt").unlink()
    command("transcribe", exp / "best", tmp_path, "--output", tmp_path)
    assert (tmp_path / "a.txt").read_text() == "mine" and "a.txt" in caplog.text
    assert (tmp_path / "b.txt").read_text() == "bad\n"
    with pytest.raises(AutolexError, match="need --output"):
        command("transcribe", exp / "best", tmp_path, "--format", "eaf")


def test_one_failed_write_ends_no_batch_and_a_long_name_is_none(exp, tmp_path, command):
    long = "é" * 124
    for name in ("a/one", long):
        record(tmp_path / "in" / f"{name}.wav", voice(7), [["bad"]])
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a").write_text("in the folder's way")
    printed = command("transcribe", exp / "best", tmp_path / "in", "--output", tmp_path / "out", status=2)
    assert "one.txt: cannot be written" in printed.err and (tmp_path / f"out/{long}.txt").read_text() == "bad\n"


def test_with_a_speaker_a_file_the_neighbours_change_nothing(corpus, exp):
    folder = corpus / "test" / "test0"
    together = autolex.transcribe(exp / "joint_gmm", folder, speakers="file", nj=1)
    assert together[2] == autolex.transcribe(exp / "joint_gmm", folder / "u2.wav", nj=1)[0]


def test_the_n_best_are_the_best_paths_of_the_written_lattice(exp, tmp_path, command):
    record(tmp_path / "a take.wav", voice(2), sentences(1, 2))
    model = shutil.copytree(exp / "joint_gmm", tmp_path / "model")
    (model / "tuned" / "weights.json").write_text('{"lm_weight": 600, "word_penalty": 40}')  # for a wide lattice
    options = ["--format", "json", "--nbest", 4, "--lattices", tmp_path / "lat"]
    (segment,) = json.loads(command("transcribe", model, tmp_path / "a take.wav", *options).out)["segments"]
    assert segment["nbest"][0] == {"text": segment["text"], "score": 0} and len(segment["nbest"]) == 4

    id, *lines, final = (tmp_path / "lat" / "lat.txt").read_text().strip().splitlines()
    assert (tmp_path / "lat" / "segments").read_text().split()[:2] == [id.strip(), "a%20take"]
    words = dict(line.split()[::-1] for line in (tmp_path / "lat" / "words.txt").read_text().splitlines())
    scale, costs = float((tmp_path / "lat" / "acoustic_scale").read_text()), {"0": {(): 0.0}}
    for source, target, word, weight in map(str.split, lines):
        graph, acoustic = map(float, weight.split(",")[:2])
        for text, cost in costs[source].items():
            own, longer = costs.setdefault(target, {}), text if word == "0" else (*text, words[word])
            own[longer] = min(own.get(longer, np.inf), cost + graph + scale * acoustic)
    best = sorted((cost, " ".join(text)) for text, cost in costs[final].items())[:4]
    assert [entry["text"] for entry in segment["nbest"]] == [text for _, text in best]
    assert [entry["score"] for entry in segment["nbest"]] == pytest.approx([best[0][0] - c for c, _ in best], abs=0.01)
    with pytest.raises(AutolexError, match="lat: already there"):
        command("transcribe", model, tmp_path / "a take.wav", *options)


def test_a_kept_graph_serves_until_the_model_changes_or_the_file_is_damaged(corpus, exp, tmp_path, monkeypatch):
    monkeypatch.setattr("autolex.decoding.decoder.prune", lambda lm, _: prune(lm, 1))  # so that lattices are rescored
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr("autolex.api.graph_cache._SMALL", 0)
    model, audio = shutil.copytree(exp / "joint_gmm", tmp_path / "model"), corpus / "test" / "test0"
    first = autolex.transcribe(model, audio)
    with monkeypatch.context() as patch:
        patch.delattr("autolex.graphs.compiler.GraphCompiler.hclg")
        assert autolex.transcribe(model, audio) == first
    (kept,) = (tmp_path / "autolex" / "graphs").iterdir()
    kept.write_bytes(kept.read_bytes()[:-100])
    assert autolex.transcribe(model, audio) == first
    write_arpa(word_loop(["bad"]), model / "tuned" / "lm.arpa")
    assert {word.label for transcript in autolex.transcribe(model, audio) for word in transcript.words} == {"bad"}


def test_a_network_transcribes_without_torch_or_lhotse(corpus, exp):
    code = "import sys, autolex; autolex.transcribe(*sys.argv[1:]); print({'torch', 'lhotse'} & set(sys.modules))"
    result = call(sys.executable, "-c", code, exp / "joint_dnn", corpus / "test/test0/u0.wav")
    assert succeeded(result).stdout.strip() == "set()"


def test_a_damaged_or_newer_model_is_named(corpus, exp, tmp_path):
    model, audio = shutil.copytree(exp / "joint_gmm", tmp_path / "m"), corpus / "test/test0/u0.wav"
    (model / "gmm.npz").write_bytes((model / "gmm.npz").read_bytes()[:500])
    assert "gmm.npz" in error_line(call(sys.executable, "-m", "autolex", "transcribe", model, audio))
    (model / "model.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(AutolexError, match="format 99"):
        autolex.transcribe(model, audio)
