from dataclasses import replace

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.graphs.runtime import Runtime
from autolex.lang.g2p import LetterG2p
from autolex.lang.lexicon import Lexicon
from autolex.lang.orthography import PLAIN
from autolex.lang.rewrites import learn_rewrites, rewritten
from autolex.lang.unit_names import read_unit_names
from autolex.model.checks import check_hmm
from autolex.pronunciation.corrections import read_corrections, train_with_corrections, with_new_sounds
from autolex.pronunciation.variants import element_names, with_lexicon
from autolex.training.context import ContextTrees
from autolex.training.em import GmmConfig, Trainer
from autolex.units.baselines import flat_start_monophones
from tests.support import config
from tests.synthetic import dataset

SAID = {"bak": "baq", "duk": "duq", "sik": "siq", "kid": "kid", "ski": "ski", "bus": "bus", "dab": "dab"}


@pytest.fixture(scope="module")
def own_trainer():
    return Trainer(dataset(80, lexicon={w: list(s) for w, s in SAID.items()}), config(GmmConfig, "gmm"), Runtime())


@pytest.fixture(scope="module")
def letters(own_trainer):
    """In context, and with a word that is learned by ear."""
    flat = flat_start_monophones(Lexicon.from_pairs((word, word) for word in SAID), 3, own_trainer)
    system = ContextTrees(own_trainer.train(flat, 2), own_trainer).tie(40, 0, 20)
    entries = {**system.lexicon.entries, "7": {tuple(element_names(system.hmm)[4:7]): 1.0}}
    return with_lexicon(replace(system, g2p=LetterG2p(tuple("abdiksu"))), Lexicon(entries))


def read(text, system, folder, names=None):
    (folder / "mine.txt").write_text(text)
    return read_corrections(folder / "mine.txt", system, SAID, PLAIN, names or {})


def spread(corrections, word):
    corrected = {own: {tuple(units): 1.0} for own, units in corrections.items()}
    rules = learn_rewrites({own: tuple(own) for own in corrections}, corrected)
    return {"".join(units): round(p, 2) for units, p in rewritten(word, {tuple(word.strip("⁀")): 1.0}, rules).items()}


def test_a_rule_is_as_wide_as_the_corrections_show():
    one, two = {"kamek": "kameʔ"}, {"kamek": "kameʔ", "kitak": "kitaʔ"}
    assert spread(one, "molek") == {"moleʔ": 0.5, "molek": 0.5} and spread(one, "anak") == {"anak": 1}
    assert spread(two, "kakuk") == {"kakuʔ": 0.67, "kakuk": 0.33}
    assert spread(two, "⁀uk⁀") == {"uk": 1} and "uʔ" in spread(two, "⁀uk")
    assert spread({**two, "unik": "unik"}, "kakuk") == {"kakuk": 1}
    assert spread({"saat": "saʔat"}, "maaf") == {"maʔaf": 0.5, "maaf": 0.5}
    assert spread({"tahu": "tau"}, "bahu") == {"bau": 0.5, "bahu": 0.5}
    assert spread({"tv": "tivi"}, "tvs") == {"tvs": 1}


def test_a_file_may_have_other_case_new_words_and_the_user_s_names(letters, tmp_path, caplog):
    found = read("KID k ə d\nKID k u d\nnew d i\n", letters, tmp_path, {"a": "ə", "i": "ə"})
    assert found == {"kid": {tuple("kid"): 0.5, tuple("kud"): 0.5}, "new": {tuple("di"): 1}}
    assert "has them: new" in caplog.text
    with pytest.raises(AutolexError, match="mine.txt: new: the model has no unit I"):
        with_new_sounds(letters, read("new d I\n", letters, tmp_path), SAID, tmp_path / "mine.txt")


@pytest.mark.parametrize(
    "text", ["kid;k u d\nbak;b i k", '"kid","k u d"\n"bak","b i k"', "kid\tk u d\tok\nbak\tb i k\tok"]
)
def test_a_spreadsheet_may_have_saved_the_file(letters, tmp_path, text):
    assert read(text, letters, tmp_path) == {"kid": {tuple("kud"): 1}, "bak": {tuple("bik"): 1}}


def test_units_before_their_words_are_refused(letters, tmp_path):
    with pytest.raises(AutolexError, match="mine.txt: no line begins with a single word"):
        read("k u d\tkid\nb i k\tbak\n", letters, tmp_path)


def test_a_new_unit_leaves_every_other_state_as_it_was(letters):
    new = with_new_sounds(letters, {"bak": {tuple("baʔ"): 1.0}}, SAID, None)
    check_hmm(new.hmm, "hmm")

    def means(system, unit, left, right):
        hmm = system.hmm
        context = [hmm.unit_id[left], hmm.unit_id[right], 2]
        states = hmm.states(unit)
        return system.gmm.select(hmm.tying.lookup(states, np.tile(context, (len(states), 1)))).means

    for unit in letters.hmm.units:
        assert np.array_equal(means(new, unit, "a", "ʔ"), means(letters, unit, "a", "k"))
    assert np.array_equal(means(new, "ʔ", "s", "s"), means(letters, "k", "a", "<sil>"))


def test_a_new_sound_is_learned_and_reaches_like_words(letters, own_trainer, tmp_path):
    corrections = read("bak b a ʔ\nduk d u ʔ\n", letters, tmp_path)
    system = train_with_corrections(letters, corrections, None, own_trainer)
    entries = system.with_words(["suk", "kus"]).lexicon.entries
    assert entries["bak"] == {tuple("baʔ"): 1} and next(iter(entries["sik"])) == tuple("siʔ")
    assert next(iter(entries["suk"])) == tuple("suʔ") and list(entries["kus"]) == [tuple("kus")]
    glottal = system.gmm.select(system.hmm.tying.lookup(system.hmm.states("ʔ"), np.zeros((3, 3), int)))
    assert not np.isin(glottal.means, letters.gmm.means).any()
    assert entries["7"] == letters.lexicon.entries["7"] and set(system.lexicon.units) <= set(system.hmm.units)


@pytest.mark.parametrize(
    "content",
    [
        "a ə\nk\tʔ\n".encode(),
        "unit,ipa,count\r\na,ə,3\r\nb,,1\r\nk,/ʔ/,2\r\n".encode("utf-8-sig"),
        '"IPA";"Unit"\n"ə";"a"\n"[ʔ]";"k"\n'.encode(),
        "unit\tipa\r\na\tə\r\nb\r\nk\t ʔ\r\n\r\n".encode("utf-16"),
    ],
)
def test_names_are_read_as_spreadsheets_save_them(letters, tmp_path, content):
    (tmp_path / "names").write_bytes(content)
    assert read_unit_names(tmp_path / "names", letters.hmm) == {"a": "ə", "k": "ʔ"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a x\na y", "two names"), ("z x", "no unit z"), ("unit,ipa\na,", "no unit has a name"), ("a x y", "expected")],
)
def test_bad_names_are_refused(letters, tmp_path, text, cause):
    (tmp_path / "names").write_text(text)
    with pytest.raises(AutolexError, match=f"names: .*{cause}"):
        read_unit_names(tmp_path / "names", letters.hmm)
