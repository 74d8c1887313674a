"""A program written against the first release: each public name, command, option and stage number.

It passes on that release too, so nothing here may be changed to suit later code. ``stored/conf`` has each of that
release's settings.
"""

import inspect
import sys

import pytest

import autolex
from tests.support import ROOT, call, succeeded, wer_of
from tests.synthetic import write_plain_corpus

CONF = ROOT / "tests" / "stored" / "conf"
STAGES = {
    0: [],
    1: ["data/train/recordings.jsonl.gz", "data/test/supervisions.jsonl.gz", "data/expert/lexiconp.txt"],
    2: ["data/train/cuts.jsonl.gz", "data/frontend.json"],
    3: ["exp/phone_gmm/model.json", "exp/grapheme_gmm/mismatched.txt", "exp/grapheme_gmm/skipped.txt"],
    4: ["exp/aae_gmm/lexicon.txt"],
    5: ["exp/segment_gmm/lexiconp.txt"],
    6: ["exp/sss_gmm/labeller.npz", "exp/sss_gmm/units.ctm", "exp/sss_gmm/topology.png"],
    7: ["exp/triphone_gmm/search.md", "exp/triphone_gmm/phonetic_table.txt"],
    8: ["exp/phone5_gmm", "exp/word_gmm", "exp/merged_gmm/merges.md", "exp/sequence_gmm/sequences.md"],
    9: ["exp/joint_gmm/speakers.npz"],
    10: [f"exp/{name}_dnn/gmm.npz" for name in ("grapheme", "phone", "aae", "joint")],
    11: ["exp/joint_dnn/decode_test/hyp.txt", "exp/word_gmm/tuned/weights.json"],
    12: ["RESULTS.md", "exp/best/model.json", "exp/aae_dnn/decode_dev/wer.json"],
    13: ["exp/sweeps/aae.md"],
}
OWN_OPTIONS = {
    "an4": [],
    "custom": ["--encoding=cp1252", "--tier=*", "--letters=:", "--lhotse-recipe=yesno", "--allow-commands"],
    "festvox_ru": [],
    "mboshi": [],
    "ogi_numbers": ["--lists=."],
    "prompts": ["--language=ru"],
    "timit": ["--task=si-sx"],
}
READER = ["--encoding=cp1252", "--tier=*", "--letters=:", "--allow-commands"]


def command(*arguments):
    return succeeded(call(sys.executable, "-m", "autolex", *arguments)).stdout


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write_plain_corpus(tmp_path_factory.mktemp("corpus"), (("train", 5, 8), ("dev", 1, 4), ("test", 1, 4)))


@pytest.fixture(scope="module")
def staged(corpus, tmp_path_factory):
    """The work folder, and the first stage after which each file was there."""
    work, first = tmp_path_factory.mktemp("work"), {}
    options = {"systems": "all", "lexicon": corpus / "lexicon.txt", "conf": CONF, "sweeps": "aae", "lm": "loop"}
    for stage in STAGES:
        best = autolex.train(corpus, work, stage=stage, stop_stage=stage, nj=1, **options)
        first = {path: stage for paths in STAGES.values() for path in paths if (work / path).exists()} | first
    assert best == work / "exp" / "best"
    return work, first


@pytest.fixture
def work(staged):
    return staged[0]


def test_each_stage_number_writes_what_it_did(staged):
    work, first = staged
    assert first == {path: stage for stage, paths in STAGES.items() for path in paths}
    systems = [line.split()[1] for line in autolex.compare(work).splitlines()[2:] if line.startswith("|")]
    assert len(systems) >= 15 and {wer_of(work, system)["adapt"] for system in systems} == {"fmllr"}


@pytest.mark.parametrize("name", OWN_OPTIONS)
def test_each_recipe_takes_each_option(name, corpus, tmp_path):
    text = corpus / "lexicon.txt"
    common = [
        *("--stage", 0, "--stop-stage", 0, "--corpus", corpus, "--work-dir", tmp_path, "--systems", "joint_dnn"),
        *("--lm", "ngram", "--extra-text", text, "--vocabulary", "open", "--adapt", "mllr", "--features", "bark"),
        *("--pretrained", "default", "--engine", "k2", "--nj", 3, "--seed", 2, "--conf", CONF, "--table", text),
        *("--references", "a:b", "--inventory", "aae_gmm", "--sweeps", "aae entropy seeding segments splitting units"),
    ]
    for where in ("--cluster=slurm", "--cluster=sge", "--scheduler=tcp://127.0.0.1:1"):
        succeeded(call(ROOT / "egs" / name / "s5" / "run.sh", *common, where, *OWN_OPTIONS[name]))


def test_the_functions_keep_their_arguments():
    arguments = {
        "adapt": "model corpus out words_only options nj",
        "align": "model corpus options nj",
        "compare": "experiments set",
        "export": "model out formats overwrite",
        "pronounce": "model words",
        "train": "corpus out options",
        "transcribe": "model audio speakers nj",
        "validate": "corpus options lexicon",
        "write_report": "experiment out minutes nj",
        "write_transcript": "transcript path",
        "AlignedCorpus": "transcripts mismatches",
        "Interval": "label start end confidence",
        "Mismatch": "audio start end text reason",
        "Problem": "file cause lost stops",
        "ReaderOptions": "encoding tier letters lhotse_recipe allow_commands",
        "Segment": "speaker words units",
        "Transcript": "audio duration segments",
    }
    for name, old in arguments.items():
        parameters, count = list(inspect.signature(getattr(autolex, name)).parameters.values()), len(old.split())
        assert [parameter.name for parameter in parameters[:count]] == old.split()
        assert all(parameter.default is not parameter.empty for parameter in parameters[count:]), name
    assert {*arguments, "AutolexError", "Validation", "__version__"} <= set(autolex.__all__)


def test_the_functions_work(corpus, work, tmp_path):
    options, audio = autolex.ReaderOptions("cp1252", "*", ":", None, False), corpus / "test" / "test0" / "u0.wav"
    said = audio.with_suffix(".txt").read_text().lower().strip(".\n")
    checked = autolex.validate(corpus, options=options, lexicon=corpus / "lexicon.txt")
    assert isinstance(checked, autolex.Validation) and checked.ok and checked.total.utterances == 48
    assert set(checked.sets) == {"train", "dev", "test"} and checked.words["dusk"] and checked.alphabet["k"]
    assert all(isinstance(problem, autolex.Problem) for problem in checked.problems) and len(checked.notes) < 3

    [heard] = autolex.transcribe(work, audio, speakers="file", nj=1)
    assert (heard.audio, heard.text, heard.units) == (audio, said, [])
    assert 0 < heard.segments[0].start < heard.segments[0].end < heard.duration
    assert all(0 < word.confidence <= 1 for word in heard.words)
    own = autolex.Transcript(audio, 2.0, (autolex.Segment("me", (autolex.Interval("word", 0.5, 1.0, 0.9),)),))
    for suffix in ("txt", "ctm", "TextGrid", "eaf", "srt", "json"):
        autolex.write_transcript(own, tmp_path / f"own.{suffix}")
        assert "word" in (tmp_path / f"own.{suffix}").read_text()

    aligned = autolex.align(work, corpus / "test", options=options, nj=1)
    assert aligned.mismatches == () and aligned.transcripts[0].text == said and aligned.transcripts[0].units
    assert autolex.pronounce(work / "exp/grapheme_gmm", ["skid"]) == {"skid": {tuple("skid"): 1}}
    adapted = autolex.adapt(work, corpus / "train/train0", tmp_path / "new", words_only=True, options=options, nj=1)
    assert autolex.transcribe(adapted, [audio])[0].text == said
    assert autolex.export(work, tmp_path, formats=["mfa"], overwrite=True) == [tmp_path / "mfa.dict"]
    assert "Dev WER" in autolex.compare([work / "exp/joint_gmm", work / "exp/aae_gmm"], set="dev")
    assert autolex.write_report(work, tmp_path / "page.html", minutes=0.1, nj=1).is_file()
    with pytest.raises(autolex.AutolexError):
        autolex.pronounce(tmp_path / "absent", ["word"])


def test_the_commands_work(corpus, work, tmp_path):
    model, test = work / "exp" / "joint_gmm", corpus / "test"
    assert command("--version").split() == ["autolex", autolex.__version__]
    assert "48" in command("validate", corpus, "--lexicon", corpus / "lexicon.txt", *READER)
    command("train", corpus, tmp_path / "work", "--stop-stage", 0, "--lhotse-recipe", "yesno", *READER)
    command("demo", tmp_path / "demo", "--language", "es", "--corpus", corpus, "--stop-stage", 0)
    assert command("transcribe", model, test, "--format", "text", "--speakers", "folder", "--nj", 1).count("\t") == 4
    command("transcribe", model, test, "--format", "eaf", "--speakers", "file", "--output", tmp_path / "heard")
    command("align", model, test, tmp_path / "aligned", "--format", "ctm", "--nj", 1, *READER)
    assert {len(line.split()) for line in (tmp_path / "aligned/words.ctm").read_text().splitlines()} == {5}
    assert command("pronounce", model, "skid").startswith("skid\t1")
    command("adapt", model, corpus / "train/train0", tmp_path / "adapted", "--words-only", "--nj", 1, *READER)
    command("export", model, tmp_path / "exported", "--format", "kaldi", "--overwrite")
    assert "Dev WER" in command("compare", work, "--set", "dev")
    command("report", work, tmp_path / "page.html", "--minutes", 0, "--nj", 1)
    written = ["heard/u0.eaf", "aligned/units.ctm", "adapted/model.json", "exported/dict/lexicon.txt", "page.html"]
    assert [name for name in written if not (tmp_path / name).is_file()] == []
    for name in ("validate", "align", "adapt"):
        assert "--lhotse-recipe" in command(name, "--help")
