"""The OGI Numbers recipe on a small corpus generated in that layout."""

import shutil

import pytest
import soundfile

from autolex.api.export import export
from autolex.corpus.sets import SETS, read_transcripts
from autolex.features.dataset import load_dataset
from autolex.lang.lexicon import read_lexicon
from tests.support import ROOT, error_line, recipe, step, succeeded, wer_of, wer_table
from tests.synthetic import Voice

DIGITS = read_lexicon(ROOT / "conf" / "digits_lexicon.txt").entries
SPOKEN = {word: tuple(DIGITS[word]) for word in ("one", "two", "three", "four", "five", "six")}
WORLDBET = {"sil": ".pau", "th": "T", "t": "th", "ih": "I_x", "iy": "i:", "r": "9r"}
HEADER = "MillisecondsPerFrame: 2.0\nEND OF HEADER\n"


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder, voice = tmp_path_factory.mktemp("numbers"), Voice(SPOKEN)
    for call in range(70, 130):
        for kind in ("zipcode", "streetaddr"):
            speech = voice.say(["three", "two"] if call == 70 else voice.sentence())
            wav, txt, phn = (
                folder / top / str(call // 100) / f"NU-{call}.{kind}.{suffix}"
                for top, suffix in (("speech", "wav"), ("trans", "txt"), ("labels", "phn"))
            )
            for path in (wav, txt, phn):
                path.parent.mkdir(parents=True, exist_ok=True)
            soundfile.write(wav, speech.samples, 8000)
            txt.write_text(speech.text + (" hundred" if call == 75 else " <bn>") + "\n")
            if call % 10 == 0:
                rows = [f"{start // 16} {end // 16} {WORLDBET.get(p, p)}\n" for p, start, end in speech.phones[1:]]
                phn.write_text(HEADER + "".join(rows))
    return folder


@pytest.fixture(scope="module")
def work(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    options = ["--systems", "phone_gmm triphone_gmm phone5_gmm word_gmm merged_gmm sequence_gmm", "--sweeps", "entropy"]
    succeeded(recipe("ogi_numbers", "--corpus", corpus, "--work-dir", folder, "--adapt", "none", *options))
    return folder


def test_the_paper_s_systems_are_trained_with_its_figures_beside_them(work):
    rows = {line.split()[1]: line for line in wer_table(work / "RESULTS.md").splitlines()[4:] if line.startswith("|")}
    assert len(rows) == 7 and all(wer_of(work, system)["wer"] < 30 for system in rows)
    assert [rows[system].split()[-2] for system in ("phone5_gmm", "word_gmm", "sequence_gmm")] == ["6.2", "5.2", "4.4"]
    assert "12 of 70 utterances have their phones marked" in (work / "log/phone5_gmm-mono.log").read_text()
    assert " + " in (work / "exp/merged_gmm/merges.md").read_text()
    assert "w_ah_n / w_ah_n ah" in (work / "exp/sequence_gmm/sequences.md").read_text()
    assert "Parameters" in (work / "exp/triphone_gmm/search.md").read_text()
    assert " + " in (work / "exp/sweeps/entropy.md").read_text()


def test_digits_alone_are_split_by_call_on_the_paper_s_front_end(work):
    calls = [{int(id[3:].split(".")[0]) for id in read_transcripts(work / "data" / name)} for name in SETS]
    assert [{call % 5 for call in part} for part in calls] == [{0, 1, 2}, {3}, {4}] and 75 not in calls[0]
    labelled = next(u for u in load_dataset(work / "data/train") if u.id == "NU-70.zipcode")
    phones = [span.label for span in labelled.times["phone"]]
    assert phones.index("th") < phones.index("r") < phones.index("t") and phones[-1] == "<sil>"
    assert 9 <= labelled.times["phone"][0].start <= 20 and labelled.features.shape[1] == 45


def test_bad_files_are_listed_and_the_rest_is_read_in_any_case(corpus, work, tmp_path):
    copy = tmp_path / "copy"
    for path in corpus.rglob("*.*"):
        top, group, name = path.relative_to(corpus).parts
        target = copy / top.upper() / group / (name.upper() if "streetaddr" in name else name.lower())
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    (copy / "LABELS/0/nu-80.zipcode.phn").write_text(HEADER + "10 twenty ^\n")
    (copy / "SPEECH/0/nu-81.zipcode.wav").write_bytes(b"")
    soundfile.write(copy / "SPEECH/0/nu-82.zipcode.wav", [], 8000)
    succeeded(recipe("ogi_numbers", "--corpus", copy, "--work-dir", tmp_path / "w", "--stop-stage", 1))
    whole, read = (read_transcripts(folder / "data/train") for folder in (work, tmp_path / "w"))
    assert read == {id: words for id, words in whole.items() if id not in ("NU-81.zipcode", "NU-82.zipcode")}
    labels, empty, silent = (tmp_path / "w/data/left_out.txt").read_text().splitlines()
    assert "nu-80.zipcode.phn: expected start, end and label" in labels and "used without labels" in labels
    assert "nu-81.zipcode.wav" in empty and "nu-82.zipcode.wav: the file holds no samples" in silent


def test_the_user_s_lists_choose_the_sets(corpus, tmp_path):
    (tmp_path / "train.txt").write_text("".join(f"speech/0/NU-{call}.zipcode.wav\n" for call in range(80, 99)))
    (tmp_path / "test.txt").write_text("NU-70.zipcode\n")
    options = ["--corpus", corpus, "--work-dir", tmp_path / "w", "--lists", tmp_path, "--stop-stage", 1]
    succeeded(recipe("ogi_numbers", *options))
    assert read_transcripts(tmp_path / "w/data/test") == {"NU-70.zipcode": ["three", "two"]}
    (tmp_path / "test.txt").write_text("NU-9999.zipcode\n")
    assert "NU-9999" in error_line(recipe("ogi_numbers", *options))


def test_seeding_is_compared_with_a_flat_start(work):
    options = ["--stage", 13, "--adapt", "none", "--sweeps", "seeding", "--references", work / "exp/phone_gmm"]
    succeeded(recipe("ogi_numbers", "--work-dir", work, *options))
    assert wer_table(work / "exp/sweeps/seeding.md").count("| seeded_") == 3
    assert "| ah    | ah " in (work / "exp/sweeps/seeded_2/seeds.md").read_text()


def test_bad_phonetic_input_stops_the_recipe_before_any_training(corpus, work, tmp_path):
    (tmp_path / "table.txt").write_text("w 3 semivowel\n")
    options = ["--corpus", corpus, "--work-dir", tmp_path / "w", "--features", "mfcc"]
    assert "no row for the phone ah" in error_line(recipe("ogi_numbers", *options, "--table", tmp_path / "table.txt"))
    line = error_line(recipe("ogi_numbers", *options, "--stage", 3, "--references", work / "exp/phone_gmm"))
    assert "phone_gmm: its features have kind bark" in line and not (tmp_path / "w/exp").exists()


def test_an_expert_s_variants_are_pruned_by_a_step_of_their_own(work, tmp_path):
    succeeded(
        step("prune_lexicon", "--lm=loop", "--threshold", 0.1, work / "data", work / "exp/phone_gmm", tmp_path / "m")
    )
    before, after = (
        read_lexicon(folder / "lexicon.txt").pairs() for folder in (work / "exp/phone_gmm", tmp_path / "m")
    )
    assert len(after) == len(SPOKEN) and set(after) < set(before)
    export(tmp_path / "m", tmp_path, formats=["k2"])
    assert {"tokens.txt", "words.txt", "L.pt", "L_disambig.pt", "HLG.pt"} <= {
        p.name for p in (tmp_path / "lang").iterdir()
    }
