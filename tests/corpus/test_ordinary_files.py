"""Files as other programs write them: each is read rightly, or the user is told why not."""

import io
import json

import numpy as np
import pytest
import soundfile

import autolex
from autolex.base.errors import AutolexError
from autolex.corpus.audio import checked_duration
from autolex.corpus.folders import find_audio
from autolex.corpus.reader import ReaderOptions, read_corpus, survey_corpus
from autolex.lang.lexicon import read_lexicon
from tests.corpus.forms import noise, write_pair
from tests.corpus.test_tiers import eaf, grid, tier, timed


def survey(folder, files, audio="abcd", **options):
    """What is read, and all that is told. Each recording lasts three seconds."""
    for name in audio:
        write_pair(folder / name, None, noise(3))
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)
    corpus = survey_corpus(folder, ReaderOptions(**options))
    segments = [segment for part in corpus.segments.values() for segment in part]
    read = sorted((s.audio.stem, s.start, round(s.start + s.duration, 3), " ".join(s.words)) for s in segments)
    return read, "\n".join(map(str, corpus.problems)), segments


SRT = "1\n00:00:00,500 --> 00:00:01,250\n{\\an8}<i>Mo</i>\ntala\n\n2\n00:00:02,000 --> 00:00:03,000 X1:4\nke\n"
VTT = "WEBVTT\n\nNOTE x\n\n00:00.500 --> 00:01.250 line:0\nMo <00:01.000><c>tala</c>\n\n"
VTT += "NOTE y\n\nlast\n00:02.000 --> 00:03.000\nke"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.srt", SRT),
        ("a.sm.srt", SRT.replace("\n\n", "\n")),
        ("a.txt", SRT),
        ("a.vtt", VTT),
        ("a.txt", "0.500000\t1.250000\tMo tala\n\\\t80.0\t900.0\n1.5\t1.6\t\n2,000000\t3,000000\tke\n"),
        ("a.txt", "tx\t\t00:00:00.500\t0.5\t00:00:01.250\t1.25\t00:00:00.750\t0.75\tMo tala\ntx\t\t2.0\t3.0\tke"),
        ("a.txt", "tx\tP1\t500\t1250\t750\tMo tala\ntx\tP1\t2000\t3000\t1000\tke\n"),
    ],
    ids=range(7),
)
def test_timed_text_is_a_source(tmp_path, name, content):
    assert survey(tmp_path, {name: content}, "a")[:2] == ([("a", 0.5, 1.25, "mo tala"), ("a", 2, 3, "ke")], "")


def test_webvtt_voices_are_speakers_and_subtitles_give_way_to_a_transcript(tmp_path):
    cues = "WEBVTT\n\n00:00.000 --> 00:01.000\n<v Ann>mo\n\n00:01.000 --> 00:02.000\n<v.loud Bo>ke</v>\n"
    read, told, segments = survey(tmp_path, {"a.vtt": cues, "b.srt": SRT, "b.txt": "ta"}, "ab")
    assert [s.speaker for s in segments][:2] == ["Ann", "Bo"] and read[-1] == ("b", 0, 3, "ta") and not told


ROLLING = "".join(f"00:0{n}.000 --> 00:0{n}.900\nw{n}\nw{n + 1}\n\n" for n in range(3))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", "\\ref 1\n\\t mo tala\n\\f she spoke", "Toolbox"),
        ("a.txt", "@Begin\n*CHI:\tmo tala .\n@End", "CHAT"),
        ("a.cha", "@Begin", "a.cha (CHAT)"),
        ("a.docx", "PK", "a.docx is not in a form"),
        ("a.txt", "0:01\nmo tala\n0:02\nke", "times"),
        ("a.txt", "0.50 1.25 mo tala", "times"),
        ("a.txt", "500\t1250\tmo tala", "unit of the times"),
        ("a.txt", "0.5\t1.2\tmo\nke", "line 2"),
        ("a.srt", SRT.replace("01,250", "1.2.5"), "line 2"),
        ("a.vtt", f"WEBVTT\n\n{ROLLING}", "rolling"),
        ("a.eaf", eaf(tier("mb"), tier("Free Translation", timed("1", 1, 3, "she spoke"))), "'Free Translation'"),
        ("list.csv", "a|anna|mo tala ke", "list.csv: no row has the headings"),
    ],
    ids=range(12),
)
def test_what_is_not_read_is_named(tmp_path, name, content, cause):
    assert not survey(tmp_path, {name: content}, "a")[0]
    with pytest.raises(AutolexError) as error:
        read_corpus(tmp_path)
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("texts", "words", "told"),
    [
        (["Ann: mo\nSpeaker 2: tala\nAnn: ke"], "mo tala ke", "labels are taken as not spoken: Ann, Speaker 2"),
        (["INT: mo tala"], "int mo tala", "INT: is read as a word"),
        (["mo XXX"], "mo xxx", "read as words: xxx"),
        (["mo !xu"], "mo xu", "begin a word are dropped: !"),
        (["mo ta-\nla"], "mo ta la", "ta- la"),
        (["mo,ke"], "mo ke", "part a word in two: ,"),
        (["mo ta\u00ad\nla"], "mo tala", ""),
        (["Ό,τι θες"], "ό,τι θες", ""),
        (["سـلام"], "سلام", ""),
        (["taTa", "tata"], "tata", "--keep-case"),
        (["می\u200cرود", "میرود"], "می\u200cرود", "U+200C"),
        (["вoда", "вода"], "вoда", "U+006F and U+043E"),
        (['¿Qué? Dijo: ¡sí! ...McKay, "no".', "tʰa ta"], "qué dijo sí mckay no", ""),
    ],
    ids=range(13),
)
def test_text_is_read_as_meant_or_the_doubt_is_told(tmp_path, texts, words, told):
    read, said, _ = survey(
        tmp_path, {f"{n}.txt": text for n, text in zip("ab", texts, strict=False)}, "ab"[: len(texts)]
    )
    assert read[0][3] == words and (told in said if told else not said)


def test_trigraphs_and_the_marks_of_pauses_in_a_textgrid(tmp_path):
    text = grid(a=[(0, 1, "\\?ga\\swn\\~^ \\e'"), (1, 2, "SIL"), (2, 3, "%ignore%")])
    read, told, _ = survey(tmp_path, {"a.TextGrid": text}, "a")
    assert read == [("a", 0, 1, "ʔaəñ é")] and "SIL, %ignore%" in told


@pytest.mark.parametrize(("other", "kept"), [("she spoke", False), ("ke tala", True)])
def test_a_file_with_only_its_other_tier_is_read_if_that_has_the_same_language(tmp_path, other, kept):
    usual = grid(Samoan=[(0, 1, "mo tala ke")], English=[])
    files = {"a.TextGrid": usual, "b.TextGrid": grid(Samoan=[], English=[(0, 1, other)])}
    read, told, _ = survey(tmp_path, files, "ab")
    assert len(read) == 1 + kept and ("b.TextGrid: its tier 'Samoan' is empty" in told) != kept


def test_tier_names_in_another_case_misspelt_or_given_twice(tmp_path):
    files = {
        "a.TextGrid": grid(ann=[(0, 1, "mo")], BO=[(1, 2, "ke")]),
        "b.TextGrid": grid(ann=[(0, 1, "a")], Bob=[(1, 2, "e")]),
    }
    read, told, _ = survey(tmp_path, files, "ab", tier="ann,bo")
    assert len(read) == 3 and "b.TextGrid: no tier matches 'bo'" in told and "a.TextGrid" not in told
    twice = {"a.TextGrid": grid(x=[(0, 1, "mo")], y=[(0, 1, "mu")]).replace('"y"', '"x"')}
    assert "rename one" in survey(tmp_path / "2", twice, "a", tier="x")[1]
    assert survey(tmp_path / "2", twice, "a", tier="x#2")[0] == [("a", 0, 1, "mu")]


def test_a_link_that_leads_nowhere_is_named(tmp_path):
    text = eaf(tier("a", timed("1", 1, 3, "mo")), header='<MEDIA_DESCRIPTOR MEDIA_URL="file:///C:/z/ZOOM7.WAV"/>')
    assert "the linked ZOOM7.WAV is not there" in survey(tmp_path, {"story.eaf": text}, "")[1]


@pytest.mark.parametrize(("leak", "channels"), [(0.1, [(1,), (0,)]), (1, [(0, 1), (0, 1)])])
def test_speakers_with_their_own_microphones_get_their_channels(tmp_path, leak, channels):
    gains = np.repeat([[leak, 1], [1, leak]], len(noise(2)) // 2, axis=0)
    soundfile.write(tmp_path / "a.wav", noise(2)[:, None] * gains / 32768, 8000)
    segments = survey(tmp_path, {"a.TextGrid": grid(ann=[(0, 1, "mo")], bo=[(1, 2, "ke")])}, "", tier="*")[2]
    assert [segment.channels for segment in segments] == channels


def test_a_cut_s_channel_counts_over_its_supervision_s_default(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.column_stack([noise(1), noise(1, seed=1)]), 8000)
    recording = {"id": "a", "sources": [{"type": "file", "channels": [0, 1], "source": "a.wav"}]}
    said = {"id": "s", "start": 0, "duration": 1, "channel": 0, "text": "mo"}
    cut = {"id": "c", "start": 0, "duration": 1, "channel": 1, "recording": recording, "supervisions": [said]}
    assert survey(tmp_path, {"cuts.jsonl": json.dumps(cut)}, "")[2][0].channels == (1,)


WHOLE = [("a", 0, 3, "mo"), ("b", 0, 3, "ke two")]


@pytest.mark.parametrize(
    ("files", "read", "told"),
    [
        ({"metadata.csv": 'a|"Mo|"Mo\nb|Ke 2"|Ke two"\n'}, WHOLE, ""),
        ({"l.csv": "a|mo\nb|ke two"}, WHOLE, ""),
        ({"l.csv": 'file|text\na|"mo\nb|ke two"'}, WHOLE, ""),
        ({"l.csv": 'file,text\na,"mo\nb,ke two"'}, [], "the quotes do not match"),
        ({"l.csv": "file,xmin,xmax,text\na,1,2,mo\nb,0,3,ke two"}, [("a", 1, 2, "mo"), WHOLE[1]], ""),
        ({"l.csv": "file,von,bis,text\na,0.5,2,mo\nb,1,2.5,ke two"}, WHOLE, "'von' and 'bis' are not read"),
        ({"l.csv": "file,speaker,text\na,ann,mo\nb,Ann.,ke two"}, WHOLE, "'ann' and 'Ann.' count as two speakers"),
        ({"l.csv": "file,text,up,down\na,mo,0,1\nb,ke two,1,2"}, WHOLE, ""),
        (
            {"a.txt": "mo", "b.txt": "ke two", "topics.tsv": "a.wav\tfishing\nb.wav\train"},
            WHOLE,
            "topics.tsv: not read",
        ),
        ({"night_train.csv": "a.wav,mo", "other day.csv": "b.wav,ke two"}, WHOLE[:1], "by their names only night_"),
        ({"x.csv": "a.wav,mo", "a_test_of_skill.csv": "b.wav,ke two"}, WHOLE, "this list is the test set"),
        ({"sm_train.csv": "a.wav,mo", "sm_test.csv": "b.wav,ke two"}, WHOLE, ""),
    ],
    ids=range(12),
)
def test_lists(tmp_path, files, read, told):
    found, said, _ = survey(tmp_path, files, "ab")
    assert found == read and (told in said if told else not said)


@pytest.mark.parametrize(("heading", "speakers"), [("Informant", 2), ("wer_spricht", 1)])
def test_a_column_of_speakers_is_read_or_asked_about(tmp_path, heading, speakers):
    rows = "".join(f"{name},p{index % 2},mo\n" for index, name in enumerate("abcd"))
    _, told, segments = survey(tmp_path, {"l.csv": f"file,{heading},text\n{rows}"})
    assert len({s.speaker for s in segments}) == speakers and ("call it speaker" in told) == (speakers == 1)


def test_a_file_that_may_be_a_recording_is_not_passed_over_in_silence(tmp_path, caplog):
    for name in ("a.oga", "b.dss", "a.txt", "a.TextGrid", "photo.JPG"):
        (tmp_path / name).touch()
    assert find_audio([tmp_path]) == [tmp_path / "a.oga"]
    assert "b.dss" in caplog.text and not any(name in caplog.text for name in ("a.txt", "TextGrid", "photo"))


@pytest.mark.parametrize(
    ("option", "content", "told"),
    [
        ("extra_text", "tala\t12\nmo\t7\n", "taken as a count"),
        ("extra_text", "  12 tala\n   7 mo\n", "taken as a count"),
        ("extra_text", "mo tala\nმზე და\n", "lacks cannot be recognised: 2, such as მზე"),
        ("extra_text", "mo 1984 tala\n", "numerals"),
        ("extra_text", "mo tala ke\nlake\n", ""),
        ("lm", "\\data\\\n\\1-grams:\n-1 </s>\n-1 <unk>\n-1 mo\n-2 Mo\n\\end\\", "differ only in case"),
        ("lexicon", "mo\tN\tm o\ntala\tV\tt a l a\nke\tP\tk e\n", "column 3 is read as the units"),
    ],
    ids=range(7),
)
def test_validate_checks_the_other_files(tmp_path, option, content, told):
    survey(tmp_path / "c", {f"{name}.txt": "mo tala ke" for name in "abcd"})
    (tmp_path / "file").write_text(content)
    problems = autolex.validate(tmp_path / "c", **{option: tmp_path / "file"}).problems
    assert [(p.file.name, told in p.cause, p.lost) for p in problems] == [("file", True, False)] * bool(told)


@pytest.mark.parametrize(
    ("files", "told"),
    [
        ({"a.txt": "Thủy tinh", "b.txt": "thuỷ thủ"}, "look alike"),
        ({"a.txt": "അവള്\u200d വന്നു", "b.txt": "അവൾ"}, "another word than അവൾ"),
        ({"a.txt": "Ilık su", "b.txt": "kapı"}, "I is read as i"),
        ({"a.srt": SRT.replace("tala", "привет").replace("\nke", "\nke\nда"), "b.txt": "ke"}, "two scripts"),
        ({"a.txt": "tmin\ttier\ttext\ttmax\n0.5\ttx\tmo\t1.25\n2.0\ttx\tke\t3.0", "b.txt": "ke"}, "have times"),
        ({"a.txt": "start\tend\ttext\n5.00E-01\t1.25E+00\tmo tala", "b.txt": "ke"}, "have times"),
        ({"a.txt": "text,start,end\nmo tala,0.5,1.25", "b.txt": "ke"}, "have times"),
        ({"all.json": '[{"wav": "a.wav", "say": "mo"}, {"wav": "b.wav", "say": "ke"}]'}, "all.json: this seems to be"),
        ({"prompts.txt": "a mo tala\nb ke"}, "prompts.txt: this seems to be a list"),
        ({"a.txt": "mo\u200b" * 100_001, "b.txt": "ke"}, "limit of 100,000 words"),
    ],
    ids=range(10),
)
def test_further_doubts_are_told(tmp_path, files, told):
    assert told in survey(tmp_path, files, "ab")[1]


def test_a_voice_may_have_entities_and_the_times_tabs(tmp_path):
    _, told, [segment] = survey(tmp_path, {"a.vtt": "WEBVTT\n\n00:00.500\t-->\t00:01.250\n<v\tA&amp;B>mo"}, "a")
    assert (segment.speaker, segment.words, told) == ("A&B", ("mo",), "")


@pytest.mark.parametrize(("start", "end", "read"), [(1.5, 4.5, 0.5), (1.5, 3, 2)])
def test_a_grid_that_starts_late_is_moved_if_it_is_as_long_as_its_audio(tmp_path, start, end, read):
    text = grid(tx=[(2, 2.5, "mo")]).replace("0 3 ", f"{start} {end} ")
    assert survey(tmp_path, {"a.TextGrid": text}, "a")[0] == [("a", read, read + 0.5, "mo")]


@pytest.mark.parametrize("form", ["MP3", "OGG"])
def test_joined_files_are_not_cut_short_in_silence(tmp_path, form):
    part = io.BytesIO()
    soundfile.write(part, noise(3), 16000, format=form)
    (tmp_path / "one").write_bytes(part.getvalue())
    (tmp_path / "two").write_bytes(2 * part.getvalue())
    assert checked_duration(tmp_path / "one") > 1
    with pytest.raises(AutolexError, match="two: is several files joined"):
        checked_duration(tmp_path / "two")


def test_channels_that_cancel_are_not_taken_for_silence(tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(1)[:, None] * [1, -0.95], 16000)
    with pytest.raises(AutolexError, match="a.wav: the channels cancel"):
        checked_duration(tmp_path / "a.wav")


def test_a_lexicon_s_unit_has_one_coding(tmp_path):
    (tmp_path / "words").write_text("mo m õ\nko k o\u0303")
    assert read_lexicon(tmp_path / "words", doubts=[]).units == ["k", "m", "õ"]
