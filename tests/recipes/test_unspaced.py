"""A corpus that is typed without blanks, from training to the commands that use the model."""

import json
import re

import pytest
import soundfile

import autolex
from autolex.base.errors import AutolexError
from tests.support import SMALL, wer_of
from tests.synthetic import Voice

LEXICON = {
    "今": list("ba"),
    "天": list("di"),
    "下": list("ku"),
    "雨": list("sa"),
    "コー": list("ki"),
    "bus": list("bus"),
}


def typed(words):
    return re.sub("(?<=bus)(?=bus)", " ", "".join(words))


def write(voice, stem, words):
    stem.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(stem.with_suffix(".wav"), voice.say(words).samples, voice.rate)
    stem.with_suffix(".txt").write_text(f"{typed(words)}。")


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    home = tmp_path_factory.mktemp("unspaced")
    voice = Voice(LEXICON)
    for number in range(60):
        write(voice, home / "corpus" / f"u{number}", voice.sentence(3, 6))
    (home / "expert.dict").write_text("".join(f"{word} {' '.join(phones)}\n" for word, phones in LEXICON.items()))
    (home / "extra.txt").write_text("今天下雨。\n雨下，今天！\n")
    options = {"lexicon": home / "expert.dict", "extra_text": home / "extra.txt"}
    autolex.train(home / "corpus", home / "work", systems="grapheme_gmm expert_gmm", conf=SMALL, nj=1, **options)
    return home / "work"


def test_the_tables_count_characters_and_say_so(work, tmp_path):
    references = (work / "exp/expert_gmm/decode_test/ref.txt").read_text().splitlines()
    scored = wer_of(work, "expert_gmm")
    assert scored["words"] == sum(len(token) for line in references for token in line.split()[1:])
    assert scored["wer"] == scored["cer"] < 20
    page = (work / "RESULTS.md").read_text()
    assert "Test CER" in page and "scored by characters" in page and "WER" not in page
    assert "Errors / characters" in autolex.compare(work)
    assert "scored by characters" in autolex.write_report(work, tmp_path / "report.html", minutes=0, nj=1).read_text()


def test_drafts_and_alignments_have_no_blanks(work, tmp_path):
    words = ["今", "天", "bus", "下", "雨", "コー"]
    write(Voice(LEXICON, seed=1), tmp_path / "new", words)
    [draft] = autolex.transcribe(work / "exp/expert_gmm", tmp_path / "new.wav", nj=1, nbest=2)
    [aligned] = autolex.align(work / "exp/expert_gmm", tmp_path / "new.wav", nj=1).transcripts
    assert [word.label for word in aligned.words] == words
    assert draft.text == aligned.text == draft.segments[0].nbest[0].text == "今天bus下雨コー"


def test_a_run_of_signs_is_pronounced(work):
    assert autolex.pronounce(work / "exp/expert_gmm", "今天bus") == {"今天bus": {tuple("badibus"): 1.0}}
    with pytest.raises(AutolexError, match="not one word"):
        autolex.pronounce(work / "exp/expert_gmm", "今天 下雨")


def test_adapting_learns_a_new_sign_and_keeps_the_choice(work, tmp_path):
    voice = Voice({**LEXICON, "雪": list("du")}, seed=2)
    for number in range(6):
        write(voice, tmp_path / "corpus" / f"u{number}", ["今", "天", "下", "雪"])
    model = autolex.adapt(work / "exp/expert_gmm", tmp_path / "corpus", tmp_path / "model", words_only=True, nj=1)
    assert "雪" in [line.split()[0] for line in (model / "lexicon.txt").read_text().splitlines()]
    assert json.loads((model / "orthography.json").read_text())["find_tokens"]
