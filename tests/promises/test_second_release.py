"""A program written against the second release, and what that release stored: all that the first did not have.

It passes on that release too, so nothing here may be changed to suit later code. ``stored/conf4`` has each file of
settings that the release changed, with all its keys.
"""

import inspect
import json
import shutil
import sys

import pytest
import yaml

import autolex
from tests.support import ROOT, STORED, call, recipe, succeeded, wer_of
from tests.synthetic import write_plain_corpus

CONF = STORED / "conf4"
SYSTEMS = ("grapheme_gmm", "expert_gmm", "joint_gmm", "joint_dnn")
OWN_OPTIONS = {
    "custom": ["--keep-case", f"--profile={__file__}"],
    "killkan": [],
    "mini_librispeech": [f"--lexicon={__file__}", "--text-words=0", "--openslr-url=a", "--cmudict-url=b"],
    "timit": ["--task=words"],
}


def command(*arguments):
    return succeeded(call(sys.executable, "-m", "autolex", *arguments)).stdout


def timed_words(transcripts):
    return [[[word.label, word.start, word.end] for word in transcript.words] for transcript in transcripts]


def heard(folder):
    return json.loads((folder / "heard.json").read_text())


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write_plain_corpus(tmp_path_factory.mktemp("corpus"), (("train", 5, 8), ("dev", 1, 4), ("test", 1, 4)))


def test_the_functions_keep_their_arguments():
    arguments = {
        "transcribe": "model audio speakers nj nbest",
        "validate": "corpus options lexicon extra_text lm",
        "Alternative": "text score",
        "Interval": "label start end confidence score",
        "ReaderOptions": "encoding tier letters lhotse_recipe allow_commands keep_case profile",
        "Segment": "speaker words units nbest",
        "Transcript": "audio duration segments by_voice",
    }
    for name, old in arguments.items():
        assert list(inspect.signature(getattr(autolex, name)).parameters)[: len(old.split())] == old.split()
    assert set(arguments) <= set(autolex.__all__)


@pytest.mark.parametrize("name", OWN_OPTIONS)
def test_each_recipe_takes_each_option(name, corpus, tmp_path):
    common = [
        *("--stop-stage", 0, "--corpus", corpus, "--work-dir", tmp_path, "--systems", "joint_dnn", "--device", "cpu"),
        *("--extra-audio", corpus, "--corrections", __file__, "--final-model", "best", "--features", "mfcc_pitch"),
    ]
    succeeded(call(ROOT / "egs" / name / "s5" / "run.sh", *common, *OWN_OPTIONS[name]))


@pytest.mark.parametrize("paper", ["takahashi", "goussard", "kajarekar", "netsch", "varadarajan"])
def test_each_paper_is_an_option(paper, corpus, tmp_path):
    succeeded(recipe("an4", "--paper", paper, "--stop-stage", 0, "--corpus", corpus, "--work-dir", tmp_path))


def test_each_key_of_its_settings_is_still_one():
    def keys(settings, above=""):
        for key, value in settings.items():
            yield from keys(value, f"{above}{key}.") if isinstance(value, dict) else [f"{above}{key}"]

    for path in CONF.iterdir():
        old, new = (set(keys(yaml.safe_load(own.read_text()))) for own in (path, ROOT / "conf" / path.name))
        assert old <= new, path.name


def test_its_settings_train_to_stage_14(corpus, tmp_path):
    options = {"lexicon": corpus / "lexicon.txt", "systems": "joint_gmm expert_dnn", "final_model": "expert_dnn"}
    autolex.train(corpus, tmp_path, conf=CONF, nj=1, stop_stage=13, **options)
    assert wer_of(tmp_path, "expert_dnn")["errors"] <= 1 and not (tmp_path / "exp/final").exists()
    autolex.train(corpus, tmp_path, conf=CONF, nj=1, stage=14, **options)
    audio = corpus / "test/test0/u0.wav"
    said = audio.with_suffix(".txt").read_text().lower().strip(".\n")
    assert autolex.transcribe(tmp_path / "exp/final", audio, nj=1)[0].text == said


@pytest.mark.parametrize("system", SYSTEMS)
def test_its_models_give_the_same_words_at_the_same_times(second_release, system):
    transcripts = autolex.transcribe(second_release / "work/exp" / system, second_release / "audio", nj=1)
    assert timed_words(transcripts) == heard(second_release)[system]


def test_so_does_its_network_with_pretrained_layers(second_release, monkeypatch):
    pytest.importorskip("transformers")
    monkeypatch.chdir(second_release / "pretrained")  # where the speech model's id is a folder
    transcripts = autolex.transcribe("model", STORED / "ski_dab_bad_dusk.wav", nj=1)
    assert [word.label for word in transcripts[0].words] == [w[0] for w in heard(second_release)["pretrained"][0]]


def test_its_learned_g2p_gives_the_same_pronunciations(second_release):
    expected = heard(second_release)["pronunciations"]
    for word, variants in autolex.pronounce(second_release / "work/exp/joint_dnn", expected).items():
        assert {" ".join(units): p for units, p in variants.items()} == pytest.approx(dict(expected[word]), abs=1e-4)


def test_the_functions_and_commands_work_on_its_network(second_release, tmp_path):
    model, audio = second_release / "work/exp/joint_dnn", second_release / "audio"
    [segment] = autolex.transcribe(model, audio / "u0.wav", nbest=2, nj=1)[0].segments
    assert segment.nbest[0] == autolex.Alternative(segment.text, 0.0)
    aligned = autolex.align(model, audio, nj=1).transcripts[0]
    assert aligned.text == segment.text and all(0 <= word.score <= 1 for word in aligned.words)
    adapted = autolex.adapt(model, audio, tmp_path / "adapted", nj=1)
    line = command("transcribe", adapted, audio / "u0.wav", "--format=json", "--nbest=2", "--lattices", tmp_path / "l")
    assert json.loads(line)["segments"][0]["nbest"][0]["text"] == segment.text
    assert {path.name for path in (tmp_path / "l").iterdir()} == {"lat.txt", "words.txt", "segments", "acoustic_scale"}
    text_files = ["--extra-text", audio / "u0.txt", "--lm", model / "lm.arpa"]
    (tmp_path / "profile.tsv").write_text("Grapheme\nka\n")
    for name in ("u3", "u4"):  # enough to hold dev and test out of
        for suffix in (".wav", ".txt"):
            shutil.copy(audio / f"u0{suffix}", audio / f"{name}{suffix}")
    assert "ka" in command("validate", audio, *text_files, "--keep-case", "--profile", tmp_path / "profile.tsv")


def test_its_work_folder_compares_reports_and_is_decoded_as_before(second_release):
    work = second_release / "work"

    def files():
        names = ("decode_dev/hyp.txt", "decode_test/hyp.txt", "acoustic.npz", "model.json")
        return [(work / "exp" / system / name).read_bytes() for system in SYSTEMS for name in names]

    table = autolex.compare(work)
    assert table.count(" 0 / 12") == 3 and "outdated" not in table
    assert '"word":"kadi"' in autolex.write_report(work, minutes=0, nj=1).read_text()
    before, words = files(), work.with_name("words.txt")
    words.write_text("".join(f"{line.split()[0]}\n" for line in (work / "data/expert/lexicon.txt").open()))
    for folder in work.glob("exp/*_*/decode_*"):
        shutil.rmtree(folder)
    options = ["--systems", " ".join(SYSTEMS), "--extra-text", words, "--vocabulary", "closed"]
    succeeded(recipe("custom", "--work-dir", work, "--stage", 11, "--final-model", "joint_dnn", *options))
    assert files() == before
    assert autolex.transcribe(work / "exp/final", second_release / "audio/u0.wav", nj=1)[0].text == "kadi duda kuka"
