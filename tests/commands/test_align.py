import os
import re
import shlex
import shutil

import numpy as np
import pympi
import pytest
import soundfile
from praatio import textgrid

import autolex
from autolex.base.errors import AutolexError
from tests.commands.recordings import UNSEEN, record, sentences, share_found, triples, voice
from tests.corpus.test_tiers import grid
from tests.support import call, succeeded


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """Two speakers whose files have the same names, and who say unseen words. Also the true times, by name."""
    folder, truth = tmp_path_factory.mktemp("new"), {}
    for seed, speaker in enumerate(["ana", "bo"]):
        said = [*sentences(6, seed + 10), ["kid", "disk", "bad"], ["sub", "ski"]]
        for number, words in enumerate(said):
            truth[f"{speaker}/{number}"] = record(folder / speaker / f"{number}.wav", voice(8 * seed + number), [words])
    return folder, truth


@pytest.mark.parametrize("system", ["joint_dnn", "phone_gmm"])
def test_textgrids_have_the_true_times_of_seen_and_unseen_words(exp, new, tmp_path, command, system):
    folder, truth = new
    command("align", exp / system, folder, tmp_path / "out")
    assert (tmp_path / "out" / "mismatched.txt").read_text() == ""
    for name, own in truth.items():
        grid = textgrid.openTextgrid(str(tmp_path / "out" / f"{name}.TextGrid"), includeEmptyIntervals=False)
        words, units = (grid.getTier(tier).entries for tier in ("words", "units"))
        assert share_found(own, triples(words), 0.05) == 1, name
        assert sum(u.end - u.start for u in units) == pytest.approx(sum(w.end - w.start for w in words))
        for word in (word for word in words if word.label in UNSEEN):
            assert [unit.label for unit in units if word.start <= unit.start < word.end] == UNSEEN[word.label]


@pytest.mark.parametrize("place", [0, 2, 4])
def test_speech_that_the_transcript_lacks_goes_to_no_word_and_is_listed(exp, new, tmp_path, place):
    folder = shutil.copytree(new[0] / "ana", tmp_path / "ana")
    written = ["bad", "kid", "bus", "dab"]
    truth = record(folder / "x.wav", voice(3), [[*written[:place], "dusk", "ski", "dusk", *written[place:]]], [written])
    result = autolex.align(exp / "best", folder)
    [transcript] = [own for own in result.transcripts if own.audio.name == "x.wav"]
    assert share_found(truth[:place] + truth[place + 3 :], triples(transcript.words), 0.1) == 1
    [mismatch] = result.mismatches
    start, end = map(float, re.search(r"does not have, at (\S+) to (\S+) s$", mismatch.reason).groups())
    assert (start, end) == pytest.approx((truth[place][1], truth[place + 2][2]), abs=0.15)


def test_far_too_many_words_are_refused_before_they_are_pronounced(exp, new, tmp_path, monkeypatch):
    record(tmp_path / "x.wav", voice(3), [["bad", "kid"]], [[f"bad{'u' * (n % 7)}" for n in range(2000)]])
    monkeypatch.delattr("autolex.api.alignment.ready_to_align")
    [mismatch] = autolex.align(exp / "best", tmp_path).mismatches
    assert "too short for its transcript" in mismatch.reason


def test_sclite_reads_the_ctm(exp, new, tmp_path, command, sclite):
    folder, truth = new
    command("align", exp / "best", folder, tmp_path / "out", "--format", "ctm")
    rows = [f"{name} 1 s {start} {end} {word}\n" for name, own in truth.items() for word, start, end in own]
    (tmp_path / "ref.stm").write_text("".join(rows))
    assert sclite(tmp_path / "ref.stm", tmp_path / "out" / "words.ctm") == (len(rows), 0)
    assert len((tmp_path / "out" / "units.ctm").read_text().splitlines()) >= 2 * len(rows)


def test_intervals_of_two_speakers_in_elan_come_back_with_their_words(exp, tmp_path, command):
    said = [["bad", "kid"], ["bus", "ski"], ["dusk", "dab"], ["kid", "bus"]]
    truth = record(tmp_path / "in" / "talk.wav", voice(20), said, pause=1)
    (tmp_path / "in" / "talk.txt").unlink()
    document = pympi.Eaf()
    for name in "AB":
        document.add_tier(name, part=name)
    for index, words in enumerate(said):
        start, end = truth[2 * index][1] - 0.093, truth[2 * index + 1][2] + 0.1
        document.add_annotation("AB"[index % 2], round(1000 * start), round(1000 * end), " ".join(words))
    document.to_file(str(tmp_path / "in" / "talk.eaf"))
    command("align", exp / "best", tmp_path / "in", tmp_path / "out", "--format", "eaf", "--tier", "*")
    rows = pympi.Eaf(str(tmp_path / "out" / "talk.eaf")).get_annotation_data_for_tier("B - words")
    assert len(rows) == 4
    assert share_found(truth[2:4] + truth[6:], [(word, a / 1000, b / 1000) for a, b, word in rows], 0.05) == 1


def test_wrong_transcripts_are_listed(exp, tmp_path, command):
    for number, words in enumerate(sentences(10, 21)):
        record(tmp_path / "in" / f"{number}.wav", voice(number), [words])
    record(tmp_path / "in" / "other.wav", voice(22), [["bad", "dab", "bad"]], written=[["ski", "kid", "ski"]])
    record(tmp_path / "in" / "short.wav", voice(23), [["bad"]], written=[["dusk"] * 20])
    command("align", exp / "best", tmp_path / "in", tmp_path / "out")
    other, short = (line.split("\t") for line in (tmp_path / "out" / "mismatched.txt").read_text().splitlines())
    assert other[0].endswith("other.wav") and "does not match" in other[3] and other[4] == "ski kid ski"
    assert short[0].endswith("short.wav") and "too short" in short[3]
    assert (tmp_path / "out" / "other.TextGrid").exists() and not (tmp_path / "out" / "short.TextGrid").exists()


def test_one_wrong_word_has_the_lowest_score(exp, tmp_path, command):
    record(tmp_path / "in" / "a.wav", voice(25), [["bad", "kid", "dusk", "bus"]], [["bad", "kid", "dab", "bus"]])
    command("align", exp / "best", tmp_path / "in", tmp_path / "out")
    grid = textgrid.openTextgrid(str(tmp_path / "out" / "a.TextGrid"), includeEmptyIntervals=False)
    bad, kid, wrong, bus = (float(entry.label) for entry in grid.getTier("word scores").entries)
    assert wrong < 0.6 and min(bad, kid, bus) > 0.75
    assert [entry[:2] for entry in grid.getTier("unit scores").entries] == [
        e[:2] for e in grid.getTier("units").entries
    ]


def test_a_long_recording_aligns_around_what_only_its_audio_or_its_transcript_has(exp, tmp_path):
    said, unsaid = sentences(50, 24), [["sub", "disk"] * 15]
    said[30] = ["bad", "disk", "kid"]
    written = said[:10] + said[16:40] + unsaid + said[40:]
    truth = record(tmp_path / "long.wav", voice(24), said, written, pause=1)
    first, last, before = (sum(map(len, said[:end])) for end in (10, 16, 40))
    result = autolex.align(exp / "joint_gmm", tmp_path, nj=1)
    assert share_found(truth[:first] + truth[last:], triples(result.transcripts[0].words)) > 0.95
    extra, missing = result.mismatches
    assert abs(extra.start - truth[first][1]) < 2.5 and abs(extra.end - truth[last - 1][2]) < 2.5
    assert missing.text.count("sub disk") == 15 and abs(missing.start - truth[before][1]) < 2.5


def test_a_folder_with_files_is_left_alone(exp, new, command):
    with pytest.raises(AutolexError, match="not an empty folder"):
        command("align", exp / "best", new[0], new[0])


def test_a_stopped_run_is_finished_and_keeps_ids_channels_and_doubts(exp, tmp_path, command):
    for name, words in {"left": ["bad", "kid"], "right": ["ski", "bus", "dab"]}.items():
        record(tmp_path / f"{name}.wav", voice(3), [words])
    sides = [soundfile.read(tmp_path / f"{name}.wav")[0] for name in ("left", "right")]
    soundfile.write(tmp_path / "both.wav", np.column_stack([np.resize(x, max(map(len, sides))) for x in sides]), 8000)
    tables = {
        "wav.scp": f"talk cat {shlex.quote(str(tmp_path / 'both.wav'))} |",
        "segments": f"a talk 0 {len(sides[0]) / 8000} 0\nb talk 0 {len(sides[1]) / 8000} 1",
        "text": "a bad kid\nb ski [inaudible] dab",
    }
    (tmp_path / "data").mkdir()
    for name, text in tables.items():
        (tmp_path / "data" / name).write_text(text)
    align = ["align", exp / "joint_gmm", tmp_path / "data", "--allow-commands", "--format"]
    (tmp_path / "ctm").mkdir()
    (tmp_path / "ctm/units.ctm").write_text("earlier")
    command(*align, "ctm", tmp_path / "ctm")
    lines = [line.split() for line in (tmp_path / "ctm/words.ctm").read_text().splitlines()]
    assert [(name, channel, word) for name, channel, _, _, word in lines] == [
        ("talk", *own) for own in zip("1122", ["bad", "kid", "ski", "dab"], strict=True)
    ]
    assert (tmp_path / "ctm/units.ctm").read_text() == "earlier"
    assert "\tski dab" in (tmp_path / "ctm/mismatched.txt").read_text()
    command(*align, "eaf", tmp_path / "eaf")
    [eaf] = (tmp_path / "eaf").glob("talk*.eaf")
    assert (eaf.parent / re.search('RELATIVE_MEDIA_URL="(.*?)"', eaf.read_text())[1]).is_file()
    assert "./audio/talk" in eaf.read_text()


@pytest.mark.skipif(not shutil.which("praat") and not os.environ.get("CI"), reason="needs Debian's praat")
def test_praat_opens_the_output_with_the_user_s_own_text_and_tiers(exp, tmp_path, command, caplog):
    for name in "ab":
        truth = record(tmp_path / "in" / f"{name}.wav", voice(3), [["bad", "kid"]])
    (tmp_path / "in/a.txt").write_text('Bad, "Kid"! [coughs]')
    typed = grid(words=[(0, truth[-1][2] + 0.05, "BAD kid?")], remarks=[(0.1, 0.3, "ʃ")])
    (tmp_path / "in/b.TextGrid").write_text(
        typed.replace("<exists> 2", "<exists> 3") + '\n"TextTier" "tones" 0 3 1 0.2 "H*"'
    )
    command("align", exp / "best", tmp_path / "in", tmp_path / "out", "--tier", "words")
    assert "a.txt: notes in brackets" in caplog.text
    (tmp_path / "show.praat").write_text(
        'Read from file: "out/a.TextGrid"\nList: "no", 2, "yes", "no"\n'
        'Read from file: "out/b.TextGrid"\nList: "no", 2, "yes", "no"\n'
    )
    rows = {
        tuple(row.split("\t")[1:3])
        for row in succeeded(call("praat", "--run", tmp_path / "show.praat")).stdout.split("\n")
    }
    kept = {("transcript", 'Bad, "Kid"! [coughs]'), ("words 2", "BAD kid?"), ("remarks", "ʃ"), ("tones", "H*")}
    assert kept | {("words", "kid")} <= rows
