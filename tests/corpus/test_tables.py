"""Lists, Kaldi folders, and Lhotse's manifests and recipes."""

import json
import shlex

import numpy as np
import pytest
import soundfile
from lhotse import CutSet, Recording, RecordingSet, SupervisionSegment, SupervisionSet

from autolex.base.errors import AutolexError
from autolex.corpus.clips import read_clips
from autolex.corpus.manifests import Item
from autolex.corpus.reader import ReaderOptions, read_corpus, survey_corpus
from autolex.corpus.sets import read_transcripts
from tests.corpus.forms import noise, samples_of, write_pair
from tests.support import ROOT, call, recipe, succeeded


@pytest.fixture
def folder(tmp_path):
    for seed, name in enumerate("abc"):
        write_pair(tmp_path / "corpus" / "clips" / name, None, noise(2, seed=seed))
    return tmp_path / "corpus"


def texts(corpus):
    return {name: [" ".join(s.words) for s in part] for name, part in corpus.segments.items()}


def losses(corpus):
    return [problem.cause for problem in corpus.problems if problem.lost]


@pytest.mark.parametrize(
    "content",
    [
        'path,text\na.wav,"one,\ntwo"\nb.wav,three\n',
        "sep=;\nText;Audio file\none, two;clips\\a.wav\n\nthree;b\n",
        'a.wav\t"one two\nb.wav\tthree"\n',
        'path\ttext\na.wav\t"one" two\nb.wav\tthree\n',
        "a.wav|one two\nb.wav|three",
    ],
)
def test_lists(folder, content):
    (folder / "list.csv").write_text(content)
    corpus = read_corpus(folder / "list.csv")
    assert texts(corpus) == {"train": ["one two", "three"]} and not corpus.problems


def test_a_list_with_times_and_sets(folder):
    (folder / "l.csv").write_text("file;start;end;text;split\na.wav;0,5;1,25;one;train\na.wav;00:01.5;0:00:02;two;test")
    corpus = read_corpus(folder / "l.csv")
    assert [(n, s.start, s.duration) for n, [s] in corpus.segments.items()] == [
        ("train", 0.5, 0.75),
        ("test", 1.5, 0.5),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("path,text\na.wav,one, two", "line 2: more cells than headings"),
        ("path,text,speaker\na.wav,one", "line 2: fewer cells than headings"),
        ('path,text\na.wav,"one\nb.wav,two"', "line 2: the quotes do not match"),
        ("path,text\na.wav,#NAME?", "spreadsheet's error"),
        ("path,text\nz.wav,one", "line 2: there is no audio file 'z.wav'"),
        ("path,text\na.wav,one\na.wav,two", "they differ"),
        ("path,text,sentence\na.wav,one,two", "rename one"),
        ("path,text,start_ms,end_ms\na.wav,one,0,1", "in seconds"),
        ("path,start,end,text\na.wav,soon,1,one", "'soon' is not a time"),
        ("a.wav,ann,one", "no row has the headings"),
    ],
)
def test_a_doubtful_list_is_not_guessed_at(folder, content, cause):
    (folder / "l.csv").write_text(content)
    corpus = survey_corpus(folder / "l.csv")
    assert texts(corpus) == {"train": []} and cause in losses(corpus)[0]


def test_common_voice_keeps_its_sets_and_test_speech_is_never_trained_on(folder):
    for name, clips in {"train": "ab", "test": "b", "validated": "ab", "invalidated": "c"}.items():
        rows = (f"id{clip}\t{clip}.wav\tsay {clip}\n" for clip in clips)
        (folder / f"{name}.tsv").write_text("client_id\tpath\tsentence\n" + "".join(rows))
    corpus = read_corpus(folder)
    assert texts(corpus) == {"train": ["say a"], "test": ["say b"]} and not losses(corpus)


def test_a_list_above_the_sets_leaves_audio_in_its_set_and_with_its_speaker(tmp_path):
    write_pair(tmp_path / "train/ann/x", None)
    write_pair(tmp_path / "test/bo/x", None)
    (tmp_path / "metadata.csv").write_text("file_name,text\ntrain/ann/x.wav,one&nbsp;a\ntest/bo/x.wav,two")
    corpus = read_corpus(tmp_path)
    assert texts(corpus) == {"train": ["one a"], "test": ["two"]} and not corpus.problems
    assert corpus.segments["test"][0].speaker == "bo"


def write_kaldi(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in tables.items():
        (folder / name.replace("_", ".")).write_text(content)


def test_kaldi_paths_count_from_the_recipe_and_unmatched_lines_are_named(folder):
    tables = {
        "wav_scp": "a clips/a.wav\nb clips/b.wav\nz z.wav",
        "text": "a one\nc two\nz three",
        "utt2spk": "a x\nz x",
    }
    write_kaldi(folder / "data/train", **tables)
    write_kaldi(folder / "data/train/split2/1", **tables)
    corpus = read_corpus(folder / "data")
    assert texts(corpus) == {"train": ["one"]} and sorted(losses(corpus)) == [
        "b has no line in text",
        "c: it has no line in wav.scp",
        "z: there is no audio file 'z.wav'",
    ]


@pytest.mark.parametrize("form", ["kaldi", "lhotse"])
def test_a_command_runs_only_when_allowed(folder, tmp_path, form):
    ran, data = tmp_path / "ran", tmp_path / "data"
    command = f"touch {shlex.quote(str(ran))}; cat {shlex.quote(str(folder / 'clips/a.wav'))}"
    recording = {"id": "a", "sources": [{"type": "command", "channels": [0], "source": command}]}
    supervision = {"id": "a", "recording_id": "a", "start": 0, "duration": 2, "text": "one"}
    if form == "kaldi":
        write_kaldi(data, wav_scp=f"a {command} |", text="a one")
    else:
        write_kaldi(data, recordings_jsonl=json.dumps(recording), supervisions_jsonl=json.dumps(supervision))
    with pytest.raises(AutolexError, match="--allow-commands"):
        read_corpus(data)
    stored = Recording.from_dict({**recording, "sampling_rate": 8000, "num_samples": 16000, "duration": 2})
    with pytest.raises(AutolexError, match="not a plain audio file"):
        samples_of(Item(stored, SupervisionSegment(**supervision)))
    assert not ran.exists()
    [item] = read_corpus(data, ReaderOptions(allow_commands=True)).sets["train"]
    assert ran.exists() and np.array_equal(samples_of(item) * 32768, noise(2))


def test_the_recipe_keeps_the_audio_that_commands_made(folder, tmp_path):
    scp = "".join(f"{name} cat {shlex.quote(str(folder))}/clips/{name}.wav |\n" for name in "abc")
    write_kaldi(tmp_path / "kaldi", wav_scp=scp, text="a one\nb one\nc one\nd lost")
    options = ["--allow-commands", "--corpus", tmp_path / "kaldi", "--work-dir", tmp_path / "work", "--stop-stage", 1]
    assert "d: it has no line in wav.scp" in succeeded(recipe("custom", *options)).stderr
    items = [item for name in ("train", "dev", "test") for item in read_clips(tmp_path / "work/data" / name)]
    for seed, item in enumerate(sorted(items, key=lambda item: item.id)):
        assert np.array_equal(item.samples(8000) * 32768, noise(2, seed=seed))
    assert len(items) == 3 and "lost: " in (tmp_path / "work/data/problems.txt").read_text()


def test_manifests_and_cuts_as_lhotse_writes_them(folder, tmp_path):
    recordings = RecordingSet.from_recordings([Recording.from_file(folder / "clips/a.wav")])
    supervisions = SupervisionSet.from_segments([SupervisionSegment("u", "a", 0.5, 1, text="One", speaker="x")])
    cuts = CutSet.from_manifests(recordings, supervisions).trim_to_supervisions().to_eager()
    (tmp_path / "m").mkdir()
    recordings.to_file(tmp_path / "m/my_recordings_train-clean.jsonl.gz")
    supervisions.to_file(tmp_path / "m/my_supervisions_train-clean.jsonl.gz")
    cuts.resample(16000).to_file(tmp_path / "cuts.json")
    cuts.perturb_volume(2).to_file(tmp_path / "louder_cuts.jsonl")
    for path in (tmp_path / "m", tmp_path / "cuts.json"):
        [item] = read_corpus(path).sets["train"]
        assert (item.speaker, item.words) == ("x", ["one"])
        assert np.array_equal(samples_of(item), cuts[0].load_audio()[0])
    with pytest.raises(AutolexError, match="changed by Volume"):
        read_corpus(tmp_path / "louder_cuts.jsonl")


def test_the_top_script_runs_a_lhotse_recipe_by_name(tmp_path):
    (tmp_path / "waves").mkdir()
    for number in range(60):
        soundfile.write(tmp_path / "waves" / f"{'_'.join(f'{number:08b}')}.wav", noise(0.5), 8000)
    options = ["--corpus", tmp_path / "waves", "--work-dir", tmp_path / "work", "--stop-stage", 1]
    succeeded(call(ROOT / "run.sh", "--lhotse-recipe", "yesno", *options))
    train, dev, test = (read_transcripts(tmp_path / "work/data" / name) for name in ("train", "dev", "test"))
    assert (len(train) + len(dev), len(test)) == (30, 30) and set(next(iter(test.values()))) == {"no", "yes"}


@pytest.mark.parametrize(("name", "cause"), [("librispeach", "did you mean librispeech"), ("yesno", "yesno failed")])
def test_a_wrong_recipe_is_named(folder, name, cause):
    with pytest.raises(AutolexError, match=cause):
        read_corpus(folder, ReaderOptions(lhotse_recipe=name))
