"""What is written is read back by other people's programs."""

import json
import re
from pathlib import Path

import pympi
import pytest
from praatio import textgrid

from autolex.base.errors import AutolexError
from autolex.formats.ctm import ctm
from autolex.formats.output import recording_names, write_transcript
from autolex.formats.textgrid import parse_textgrid
from autolex.formats.transcript import Interval, Segment, Tier, Transcript

AWKWARD = ["<b>", 'a"b', "$(x)", "=1+1", "ŋɔ́", "&amp;", "中文"]


def segment(speaker, start, labels, step=0.5, confidence=None):
    words = [Interval(w, start + i * step, start + (i + 1) * step, confidence) for i, w in enumerate(labels)]
    return Segment(speaker, tuple(words), () if confidence else (Interval("u1", start, start + step),))


@pytest.fixture
def dialogue(tmp_path):
    segments = [segment("Ana", 0.25, AWKWARD), segment("Bé", 1, ["yes"]), segment("Ana", 2, ["over", "lap"])]
    return Transcript(tmp_path / "my talk.wav", 9.0, (*segments, segment("Ana", 8.5, ["end"])))


def read_textgrid(path):
    grid = textgrid.openTextgrid(str(path), includeEmptyIntervals=True, reportingMode="error")
    for tier in grid.tiers:
        assert [e.start for e in tier.entries] == [0, *(e.end for e in tier.entries[:-1])]
        assert tier.entries[-1].end == grid.maxTimestamp
    return {tier.name: [tuple(entry) for entry in tier.entries if entry.label] for tier in grid.tiers}


def read_eaf(path):
    document = pympi.Eaf(str(path))
    rows = {name: sorted(document.get_annotation_data_for_tier(name)) for name in document.get_tier_names()}
    return {name: [(start / 1000, end / 1000, label) for start, end, label in own] for name, own in rows.items()}


@pytest.mark.parametrize(("name", "read"), [("x.TextGrid", read_textgrid), ("x.eaf", read_eaf)])
def test_tiers_come_back_as_they_were(dialogue, tmp_path, name, read):
    write_transcript(dialogue, tmp_path / name)
    tiers = read(tmp_path / name)
    first = [(word.start, word.end, word.label) for word in dialogue.segments[0].words]
    assert tiers["Ana - words"] == [*first, (8.5, 9.0, "end")]
    assert tiers["Ana - utterances 2"] == [(2.0, 3.0, "over lap")]
    assert tiers["Bé - units"] == [(1.0, 1.5, "u1")]
    assert len(tiers) == 9

    write_transcript(Transcript(dialogue.audio, 2.0, (segment("", 1, ["a"], confidence=0.5),)), tmp_path / f"1{name}")
    assert read(tmp_path / f"1{name}")["confidence"] == [(1.0, 1.5, "0.50")]
    write_transcript(Transcript(dialogue.audio, 2.0, ()), tmp_path / f"0{name}")
    assert read(tmp_path / f"0{name}") == {"utterances": [], "words": []}


def test_a_textgrid_keeps_a_user_s_text_and_has_no_slivers(tmp_path):
    words = (Interval("a", 0.1, 0.1 + 0.2), Interval("b", 0.3, 0.7 - 0.2), Interval("c", 0.5, 2.005))
    given = Tier("notes", [(0.5, 1.0, ' two "lines"\nitem [2]: ')])
    write_transcript(Transcript(Path("a.wav"), 2.0, (Segment("", words),), given=(given,)), tmp_path / "x.TextGrid")
    text = (tmp_path / "x.TextGrid").read_text()
    assert parse_textgrid(text)[-1] == given
    assert re.findall(r"intervals: size = (\d+)", text) == ["2", "4", "3"]


def test_eaf_links_to_the_audio(dialogue, tmp_path):
    write_transcript(dialogue, tmp_path / "out" / "x.eaf")
    (media,) = pympi.Eaf(str(tmp_path / "out" / "x.eaf")).get_linked_files()
    assert (media["MEDIA_URL"], media["RELATIVE_MEDIA_URL"]) == (f"file://{dialogue.audio}", "./../my talk.wav")


def test_subtitles_are_short_and_keep_every_word(tmp_path):
    labels = [f"word{i}" for i in range(40)] + ["<b>", "a\\nb\\h", "{\\p1}"]
    write_transcript(Transcript(Path("a.wav"), 4000, (segment("", 3661.25, labels),)), tmp_path / "x.srt")
    cues = [block.split("\n") for block in (tmp_path / "x.srt").read_text().strip().split("\n\n")]
    assert [cue[0] for cue in cues] == [str(i + 1) for i in range(len(cues))]
    assert re.fullmatch(r"01:01:01,250 --> 01:01:0[2-7],[27]50", cues[0][1])
    assert all(len(cue) <= 4 and max(map(len, cue)) <= 42 for cue in cues)
    text = " ".join(line for cue in cues for line in cue[2:])
    assert "<b>" not in text and text.replace("\u2060", "").split() == labels


def test_json_has_times_and_confidences(tmp_path):
    write_transcript(Transcript(Path("a.wav"), 2.0, (segment("", 1, ["é"], confidence=0.5),)), tmp_path / "x.json")
    words = [{"label": "é", "start": 1, "end": 1.5, "confidence": 0.5}]
    segments = [{"start": 1, "end": 1.5, "text": "é", "words": words}]
    expected = {"audio": "a.wav", "duration": 2, "text": "é", "segments": segments}
    assert json.loads((tmp_path / "x.json").read_text()) == expected


def test_names_are_distinct_and_one_field():
    paths = [Path(name) for name in ("c/a/x.wav", "c/b/x.wav", "c/b/x.flac", "c/b/take 1.2.wav")]
    assert list(recording_names(paths).values()) == ["a/x", "b/x.wav", "b/x.flac", "b/take 1.2"]
    assert ctm("b/take 1", [Interval("w", 1, 1.25, 0.5)]) == "b/take%201 1 1.000 0.250 w 0.500\n"


def test_no_file_is_overwritten_and_no_format_guessed(dialogue, tmp_path):
    (tmp_path / "x.txt").write_text("mine")
    with pytest.raises(AutolexError, match="x.txt: already there"):
        write_transcript(dialogue, tmp_path / "x.txt")
    assert (tmp_path / "x.txt").read_text() == "mine"
    with pytest.raises(AutolexError, match="must end in"):
        write_transcript(dialogue, tmp_path / "x.doc")


def test_a_text_without_blanks_is_written_without_them(tmp_path):
    labels = [*"今天下雨" * 10, "new", "york", *"不下雨" * 7]
    words = segment("", 0, labels, step=0.05).words
    transcript = Transcript(Path("a.wav"), 9, (Segment("", words, separator=""),))
    text = "今天下雨" * 10 + "new york" + "不下雨" * 7
    for name in ("x.txt", "x.srt", "x.eaf"):
        write_transcript(transcript, tmp_path / name)
    assert transcript.text == (tmp_path / "x.txt").read_text().strip() == text
    assert read_eaf(tmp_path / "x.eaf")["utterances"][0][2] == text
    lines = [line for cue in (tmp_path / "x.srt").read_text().strip().split("\n\n") for line in cue.split("\n")[2:]]
    assert "".join(lines) == text and len(lines) == 4 and max(map(len, lines)) <= 21
