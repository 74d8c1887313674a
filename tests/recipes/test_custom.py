"""The custom recipe from audio to table, and with it the contract that all recipes share."""

import hashlib
import re
import shutil

import numpy as np
import pytest
import soundfile
from lhotse import load_manifest, validate
from lhotse.dataset import K2SpeechRecognitionDataset, SimpleCutSampler
from torch.utils.data import DataLoader

import autolex
from autolex.api.comparison import compare
from autolex.features.dataset import load_dataset
from autolex.model.files import read_model
from tests.support import SMALL, error_line, recipe, step, succeeded, wer_of
from tests.synthetic import LEXICON, Voice, write_plain_corpus

SYSTEMS = ["grapheme_gmm", "phone_gmm", "phone_dnn", "aae_gmm", "aae_dnn", "joint_gmm", "joint_dnn"]


def digest(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = write_plain_corpus(tmp_path_factory.mktemp("in") / "my $(corpus) 'é'")
    for name in ("train/train1/short", "test/test1/short"):
        soundfile.write(folder / f"{name}.wav", np.zeros(160), 8000)
        (folder / f"{name}.txt").write_text("bad kid")
    (folder / "train" / "train2" / "u1.txt").write_text("ski ski ski")
    (folder / "train" / "train0" / "._u0.wav").write_text("left by macOS")
    return folder


def train(corpus, work, *options):
    options = ["--lexicon", corpus / "lexicon.txt", "--systems", "aae_dnn phone_dnn joint_dnn", *options]
    return succeeded(recipe("custom", "--corpus", corpus, "--work-dir", work.name, *options, cwd=work.parent))


@pytest.fixture(scope="module")
def work(corpus, tmp_path_factory):
    folder, before = tmp_path_factory.mktemp("out") / "work dir", digest(corpus)
    result = train(corpus, folder, "--nj", 2, "--sweeps", "aae")
    assert digest(corpus) == before
    assert (folder / "RESULTS.md").read_text() in result.stdout
    assert re.findall(r"Stage (\d+)", result.stderr) == ["0", "1", "2", "3", "4", "9", "10", "11", "12", "13"]
    return folder


def test_every_system_recognises_and_has_its_row(work):
    for system in SYSTEMS:
        assert wer_of(work, system)["errors"] <= 4, system
        assert wer_of(work, system)["adapt"] == "fmllr" and wer_of(work, system)["first_pass_wer"] < 25
        assert f"| {system} " in (work / "RESULTS.md").read_text()
        assert {line.split()[0] for line in (work / "exp" / system / "lexicon.txt").open()} == set(LEXICON)
    assert not (work / "exp" / "grapheme_dnn").exists()
    assert (work / "exp" / "best").resolve().name in set(SYSTEMS) - {"phone_gmm", "phone_dnn"}


def test_the_sweep_has_a_row_for_each_size(work):
    rows = [line.split("|")[1:-1] for line in (work / "exp/sweeps/aae.md").open() if line.startswith("|")]
    assert [(row[0].strip(), len(row)) for row in rows[2:]] == [("12", 4), ("24", 4)]
    assert (work / "exp/sweeps/aae.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_transcript_is_left_out_of_the_learned_systems(work):
    for system in ("grapheme_gmm", "aae_dnn", "joint_dnn"):
        assert "train-train2-u1 the transcript probably" in (work / "exp" / system / "mismatched.txt").read_text()


def test_too_short_utterances_are_listed_and_count_as_errors(work):
    model = work / "exp" / "grapheme_gmm"
    assert (model / "skipped.txt").read_text().startswith("train-train1-short too short")
    assert (model / "decode_test" / "failed.txt").read_text() == "test-test1-short\n"
    assert wer_of(work, "grapheme_gmm")["deletions"] >= 2


def test_lhotse_reads_the_cuts_and_those_of_test_have_no_text(work):
    cuts = load_manifest(work / "data" / "test" / "cuts.jsonl.gz")
    validate(cuts, read_data=True)
    assert cuts[0].load_features().shape == (cuts[0].num_frames, 45)
    assert {supervision.text for cut in cuts for supervision in cut.supervisions} == {None}


def test_lhotse_s_data_loader_gives_batches_of_the_features_and_their_texts(work):
    cuts = load_manifest(work / "data" / "train" / "cuts.jsonl.gz")
    sampler = SimpleCutSampler(cuts, max_duration=20)
    loader = DataLoader(K2SpeechRecognitionDataset(return_cuts=True), sampler=sampler, batch_size=None)
    own = {utterance.id: utterance for utterance in load_dataset(work / "data" / "train")}
    for batch in loader:
        rows = batch["supervisions"]
        for padded, cut, text, frames in zip(
            batch["inputs"], rows["cut"], rows["text"], rows["num_frames"], strict=True
        ):
            utterance = own.pop(cut.id)
            assert text.split() == list(utterance.words)
            np.testing.assert_array_equal(padded[:frames][utterance.audio_frames], utterance.features)
    assert not own


def test_a_part_of_a_method_can_be_replaced_by_hand(work, tmp_path):
    """The clusters of stage 5 are the user's own here: each letter of a word gets an even share of its time."""
    copy = shutil.copytree(work, tmp_path / "work", symlinks=True)
    words, rows = copy / "exp/steps/word_times", []
    for id, _, start, duration, word in map(str.split, (words / "words.ctm").read_text().splitlines()):
        share = float(duration) / len(word)
        rows += [f"{id} 1 {float(start) + place * share} {share} my_{c}\n" for place, c in enumerate(word)]
    (tmp_path / "units.ctm").write_text("".join(rows))
    options = ["--conf", SMALL, "--nj", 1, copy / "data"]
    assert "has no segment of train-train1-short" in error_line(
        step("make_dictionary", *options, words, tmp_path, tmp_path / "dictionary")
    )
    (tmp_path / "units.ctm").write_text("".join(rows) + "train-train1-short 1 0 0.02 my_b\n")
    succeeded(step("make_dictionary", *options, words, tmp_path, tmp_path / "dictionary"))
    succeeded(step("prune_lexicon", *options, "--threshold", 0.5, tmp_path / "dictionary", copy / "exp/segment_gmm"))
    succeeded(recipe("custom", "--work-dir", copy, "--stage", 11, "--systems", "segment_gmm"))
    assert "dusk my_d my_u my_s my_k\n" in (copy / "exp/segment_gmm/lexicon.txt").read_text()
    assert wer_of(copy, "segment_gmm")["errors"] <= 4


def test_other_test_transcripts_change_no_hypothesis(corpus, work, tmp_path):
    changed = shutil.copytree(corpus, tmp_path / "corpus")
    for path in (changed / "test").rglob("*.txt"):
        path.write_text("unheard of words")
    train(changed, tmp_path / "work", "--nj", 2)
    for system in SYSTEMS:
        for file in ("decode_test/hyp.txt", "lexiconp.txt", "tuned/lm.arpa", "model.json"):
            assert (tmp_path / "work/exp" / system / file).read_text() == (work / "exp" / system / file).read_text()
        assert wer_of(tmp_path / "work", system)["wer"] >= 100


def test_a_moved_work_folder_decodes_with_the_user_s_arpa_file_and_compares(work, tmp_path):
    moved = shutil.copytree(work, tmp_path / "moved", symlinks=True)
    (tmp_path / "mine.arpa").write_text("\\data\\\n\\1-grams:\n-1 </s>\n-1 BAD\n-1 disk\n-1 zoo\n\\end\\\n")
    options = ["--systems", "grapheme_gmm", "--lm", tmp_path / "mine.arpa", "--stage", 11]
    succeeded(recipe("custom", "--work-dir", moved, *options))
    model = moved / "exp" / "grapheme_gmm"
    assert {word for line in (model / "decode_test/hyp.txt").open() for word in line.split()[1:]} == {
        "bad",
        "disk",
    }
    table = compare([work / "exp" / "aae_gmm", model]).splitlines()
    assert "mine.arpa" in table[3] and float(table[3].split("|")[-2]) < 0.05


def test_words_that_training_never_saw_come_from_extra_text_or_from_pieces(tmp_path):
    corpus, work = write_plain_corpus(tmp_path / "corpus", [("train", 8, 8)]), tmp_path / "work"
    voice = Voice({**LEXICON, "skid": list("skid"), "busk": list("busk")}, seed=3)
    (corpus / "test" / "new").mkdir(parents=True)
    for number in range(6):
        speech = voice.say([("skid", "busk")[number % 2], *voice.sentence(1, 3)])
        soundfile.write(corpus / f"test/new/u{number}.wav", speech.samples, voice.rate)
        (corpus / f"test/new/u{number}.txt").write_text(speech.text)
    (tmp_path / "words.txt").write_text("Skid\nbusk, bad!\n")
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "pieces.yaml").write_text("whole_from: 1000\npieces: 1\norder: 2\n")

    def missed(*options):
        succeeded(recipe("custom", "--work-dir", work, "--systems", "grapheme_gmm", "--adapt", "none", *options))
        errors, words = wer_of(work, "grapheme_gmm")["by_frequency"]["never"]
        return errors / words

    assert missed("--corpus", corpus) == 1
    assert missed("--stage", 11, "--vocabulary", "open", "--conf", tmp_path / "conf") < 0.5
    assert missed("--stage", 11, "--extra-text", tmp_path / "words.txt") < 0.2
    assert read_model(work / "exp/grapheme_gmm").system.lexicon.entries["skid"] == {tuple("skid"): 1}


def test_the_expert_s_entries_serve_words_that_training_never_saw(tmp_path):
    """Spelling is no guide to the new word, and the last one has a phone that training lacks."""
    corpus, work = write_plain_corpus(tmp_path / "corpus", [("train", 8, 8)]), tmp_path / "work"
    with (corpus / "lexicon.txt").open("a") as file:
        file.write("ABBA s k i d\nunused b u d\nzoo z u\n")
    voice = Voice({**LEXICON, "abba": list("skid")}, seed=3)
    (corpus / "test" / "new").mkdir(parents=True)
    for number in range(6):
        speech = voice.say(["abba", *voice.sentence(1, 3)])
        soundfile.write(corpus / f"test/new/u{number}.wav", speech.samples, voice.rate)
        (corpus / f"test/new/u{number}.txt").write_text(speech.text)
    (tmp_path / "words.txt").write_text("abba\nzoo\n")
    options = ["--work-dir", work, "--systems", "expert_gmm grapheme_gmm", "--adapt", "none"]
    succeeded(recipe("custom", "--corpus", corpus, "--lexicon", corpus / "lexicon.txt", *options))
    result = succeeded(recipe("custom", "--stage", 11, "--extra-text", tmp_path / "words.txt", *options))

    assert "expert_gmm: words of the language model with no pronunciation: 1" in result.stderr
    expert, letters = (wer_of(work, system) for system in ("expert_gmm", "grapheme_gmm"))
    assert expert["by_frequency"]["never"][0] <= 1 and letters["by_frequency"]["never"][0] >= 5
    paired = (work / "RESULTS.md").read_text().partition("paired permutation test")[2]
    assert re.search(rf"expert_gmm +\| {expert['errors'] - letters['errors']} \(p 0\.0", paired)
    model = work / "exp" / "expert_gmm"
    assert "abba" in autolex.transcribe(model, corpus / "test/new")[0].text
    assert autolex.pronounce(model, "Unused") == {"Unused": {("b", "u", "d"): 1.0}}
    assert (work / "exp" / "best").resolve().name == "grapheme_gmm"


@pytest.mark.parametrize(
    ("file", "content", "cause"), [("u0.wav", b"not audio", "too few usable"), ("u0.txt", b"caf\xe9", "--encoding")]
)
def test_a_file_that_stops_training_is_named(tmp_path, file, content, cause):
    corpus = write_plain_corpus(tmp_path / "corpus", [("train", 1, 3)])
    (corpus / "train" / "train0" / file).write_bytes(content)
    line = error_line(recipe("custom", "--corpus", corpus, "--work-dir", tmp_path / "work"))
    assert f"train0/{file}" in line and cause in line and "prepare_custom.log" in line


def test_state_splitting_takes_phone_times_from_the_expert_s_system_and_pairs_the_speakers(corpus, tmp_path):
    (tmp_path / "splitting_sweep.yaml").write_text("sizes: [12]\nuses: [COMPOSED]\nmin_speaker_minutes: 0\npairs: 2\n")
    for path in SMALL.glob("*.yaml"):
        if not (tmp_path / path.name).exists():
            shutil.copy(path, tmp_path)
    options = ["--corpus", corpus, "--lexicon", corpus / "lexicon.txt", "--work-dir", tmp_path / "work"]
    succeeded(recipe("custom", *options, "--paper", "varadarajan", "--conf", tmp_path))
    assert wer_of(tmp_path / "work", "expert_gmm")["adapt"] == "none"
    page = (tmp_path / "work/exp/sweeps/splitting.md").read_text()
    assert page.count("| Y + X, two-class MLLR") == 4 + 1 and "that row 4 wins back" in page
