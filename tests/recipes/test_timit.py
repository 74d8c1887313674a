"""The TIMIT recipe on a small corpus generated in TIMIT's layout and formats."""

import pytest
import soundfile

from autolex.corpus.sets import SETS, read_transcripts
from autolex.features.dataset import load_dataset
from autolex.lang.lexicon import read_lexicon
from tests.support import error_line, recipe, succeeded, wer_of, wer_table
from tests.synthetic import Voice

WORDS = {
    "dark": ["d", "aa", "r", "k"],
    "suit": ["s", "uw", "t"],
    "she": ["sh", "iy"],
    "ask": ["q", "aa", "s", "k"],
    "don't": ["d", "uw", "n", "t"],
    "reeds": ["r", "iy", "d", "s"],
}
DICTIONARY = (
    "; the dictionary\ndark  /d aa1 r k/\nsuit~n  /s uw1 t/\nshe  /sh iy1/\nask  /aa1 s k/\ndon't  /d uw1 n t/\n"
)
SPEAKERS = {
    "TRAIN": [f"MTR{letter}0" for letter in "ABCDEFGHIJ"],
    "TEST": ["FDHC0", "MDAB0", "FADG0", "FAKS0", "MXYZ0"],  # two of the core set, two of dev, and one of neither
}


def marked(speech):
    """As TIMIT's labellers would: a stop has a closure, and that of "reeds" is not released."""
    for (phone, start, end), following in zip(speech.phones, [*speech.phones[1:], None], strict=True):
        if phone == "d" and following.label == "s":
            yield "dcl", start, end
        elif phone in "dtk":
            yield from [(f"{phone}cl", start, (start + end) // 2), (phone, (start + end) // 2, end)]
        else:
            yield phone.replace("sil", "h#"), start, end


def write_timit(corpus, case=str.upper, riff=False, root="TIMIT"):
    voice = Voice(WORDS, rate=16000)
    texts = {
        "SA1": ["she", "dark", "suit"],
        "SA2": ["don't", "ask", "reeds"],
        **{f"SX{n}": voice.sentence(3, 5) for n in range(6)},
    }
    for part, speakers in SPEAKERS.items():
        for number, speaker in enumerate(speakers):
            folder = corpus / root / case(f"{part}/DR{1 + number % 2}/{speaker}")
            folder.mkdir(parents=True)
            for name in ["SA1", "SA2", f"SX{number % 3}", f"SX{3 + number % 3}", f"SI{number}"]:
                speech = voice.say(texts.get(name) or voice.sentence())
                wav, txt, wrd, phn = (folder / case(f"{name}.{suffix}") for suffix in ("WAV", "TXT", "WRD", "PHN"))
                soundfile.write(wav, speech.samples, 16000, "PCM_16", format="WAV" if riff else "NIST")
                txt.write_text(f"0 {len(speech.samples)} {speech.text.title()}?\n")
                wrd.write_text("".join(f"{start} {end} {word}\n" for word, start, end in speech.words))
                phn.write_text("".join(f"{start} {end} {label}\n" for label, start, end in marked(speech)))
    (corpus / root / case("DOC")).mkdir()
    (corpus / root / case("DOC/TIMITDIC.TXT")).write_text(DICTIONARY)
    return corpus


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write_timit(tmp_path_factory.mktemp("timit"))


def prepared(corpus, work, task):
    succeeded(recipe("timit", "--corpus", corpus, "--work-dir", work, "--task", task, "--stop-stage", 1))
    return {name: read_transcripts(work / "data" / name) for name in SETS}


def test_the_continuous_task_starts_its_baseline_from_the_marked_phones(corpus, tmp_path):
    systems = "grapheme_dnn expert_dnn phone_gmm aae_dnn segment_gmm sss_gmm"
    options = ["--systems", systems, "--sweeps", "segments units"]
    succeeded(recipe("timit", "--corpus", corpus, "--work-dir", tmp_path, *options))
    table = wer_table(tmp_path / "RESULTS.md")
    rows = {
        line.split()[1]: line for line in table.splitlines() if "_gmm " in line or "_dnn " in line if line[0] == "|"
    }
    assert len(rows) == 9 and "Paper's WER" not in table
    assert (
        "aae_dnn is not comparable to its paper's: it has other features, speaker adaptation, another network" in table
    )
    assert "have their phones marked" in (tmp_path / "log/phone_gmm-mono.log").read_text()
    baseline = read_lexicon(tmp_path / "exp/phone_gmm/lexiconp.txt").entries
    assert list(baseline["ask"]) == [("q", "aa", "s", "kcl", "k"), ("aa", "s", "kcl", "k")]
    for system in rows:
        assert wer_of(tmp_path, system)["wer"] < 25, system
    train, test = (read_transcripts(tmp_path / "data" / name) for name in ("train", "test"))
    assert sorted(id.split("-")[1] for id in test) == [f"sx{n}" for n in range(6)]
    assert "mxyz0-sa1" in train and train["mtra0-sa2"] == ["don't", "ask", "reeds"]
    lexicon = read_lexicon(tmp_path / "data/expert/lexicon.txt").entries
    assert list(lexicon["suit"]) == [("s", "uw", "t")] and list(lexicon["reeds"]) == [("r", "iy", "d", "s")]
    assert all(span.label for u in load_dataset(tmp_path / "data/train") for span in u.times["phone"])
    assert "| phones " in (tmp_path / "exp/sweeps/segments.md").read_text()
    assert "| sss_gmm_labels " in (tmp_path / "exp/sweeps/units.md").read_text()
    assert all(wer_of(tmp_path, f"sweeps/best_{name}")["wer"] < 25 for name in ("phones", "clusters"))
    assert "dev WER" in (log := (tmp_path / "log/segment_gmm-chosen.log").read_text()) and "clusters 1:" in log
    chosen, larger = (tmp_path / "exp/steps/segment_gmm" / name / "units.ctm" for name in ("chosen", "clusters/16"))
    assert chosen.read_text() == larger.read_text()
    lines = (tmp_path / "exp/sweeps/segments_test.md").read_text().splitlines()
    clusters, phones = (next(line for line in lines if f"best_{name} " in line) for name in ("clusters", "phones"))
    assert "| no " in clusters and "| yes " in phones


def test_isolated_words_are_cut_and_recognised_one_at_a_time(corpus, tmp_path):
    options = ["--work-dir", tmp_path, "--task", "words", "--paper", "takahashi", "--systems", "aae_gmm phone_dnn"]
    table = succeeded(recipe("timit", "--corpus", corpus, *options)).stdout
    assert "11.15" in table and "18.18" in table and "10.31" not in table
    assert "phone_dnn is not comparable to its paper's: it has another network." in table
    test = load_dataset(tmp_path / "data/test")
    assert {word for words in read_transcripts(tmp_path / "data/test").values() for word in words} == set(WORDS) - {
        "she",
        "ask",
    }
    assert max(len(u.features) for u in test) <= 53
    result = wer_of(tmp_path, "aae_gmm")
    assert result["wer"] < 10 and result["insertions"] == result["deletions"] == 0


def test_sa_uses_the_core_test_set_in_any_copy(corpus, tmp_path):
    sets = prepared(corpus, tmp_path / "a", "sa")
    assert len(sets["train"]) == 20 and sorted(sets["test"]) == ["fdhc0-sa1", "fdhc0-sa2", "mdab0-sa1", "mdab0-sa2"]
    assert prepared(write_timit(tmp_path / "lower", str.lower, riff=True, root="data"), tmp_path / "b", "sa") == sets


def test_si_sx_has_a_closed_vocabulary_and_all_test_speakers(tmp_path):
    corpus = write_timit(tmp_path / "timit")
    (corpus / "TIMIT/TEST/DR1/FDHC0/SI0.WRD").write_text("2000 6000 unseen\n")
    sets = prepared(corpus, tmp_path / "work", "si-sx")
    assert len(sets["test"]) == 14 and "fdhc0-si0" not in sets["test"] and "mxyz0-si4" in sets["test"]
    speakers, sentences = ([{id.split("-")[part] for id in sets[name]} for name in SETS] for part in (0, 1))
    assert any(name.startswith("sx") for name in sentences[1])
    assert speakers[0].isdisjoint(speakers[1]) and sentences[0].isdisjoint(sentences[1])
    (corpus / "TIMIT/TRAIN/DR1/MTRA0/SA1.PHN").unlink()
    assert "MTRA0: SA1.PHN is missing" in error_line(
        recipe("timit", "--corpus", corpus, "--work-dir", tmp_path / "work")
    )
