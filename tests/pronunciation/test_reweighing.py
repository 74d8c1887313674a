"""Weighing variants again, with models of the true phones."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.lang.g2p import LearnedG2p, LetterG2p
from autolex.lang.lexicon import Lexicon
from autolex.pronunciation.g2p_training import G2pTrainer
from autolex.pronunciation.reweighing import ReweighingConfig, reweighed_lexicon, uses_of_new_words, with_uses
from autolex.training.chain.untranscribed import HeardWord
from tests import synthetic
from tests.support import config

CONFIG = config(ReweighingConfig, "reweighing")
TRUE = {word: tuple(phones) for word, phones in synthetic.LEXICON.items()}


def doubting_g2p(phones):
    """It reads each letter as itself, but "u" more often as "i"."""
    spelling = LetterG2p(phones)
    chances = np.eye(len(phones) + 1, dtype=np.float32)
    u, i = phones.index("u") + 1, phones.index("i") + 1
    chances[u] = 0.3 * chances[u] + 0.7 * chances[i]
    windows = spelling.windows(phones, 0)
    targets = np.stack([chances[windows[:, 0]], chances[0 * windows[:, 0]]], axis=1)
    network = G2pTrainer(windows, np.ones(len(windows)), len(phones), len(phones) + 1, np.random.default_rng(0))
    network.train(targets, 8)
    return LearnedG2p(phones, phones, network.exported(), 0.05)


@pytest.fixture(scope="module")
def system(monophones):
    return replace(monophones, g2p=doubting_g2p(tuple(monophones.hmm.units[1:])))


def reweighed(system, trainer, **entries):
    system = replace(system, lexicon=Lexicon({**system.lexicon.entries, **entries}))
    return reweighed_lexicon(system, trainer.data, CONFIG, trainer.runtime).entries


def test_the_recordings_overrule_the_lexicon_and_the_g2p(system, trainer):
    unheard = {("k", "u", "b"): 1.0}
    found = reweighed(
        system, trainer, bad={("b", "i", "d"): 0.8, TRUE["bad"]: 0.2}, bus={("b", "a", "s"): 1.0}, cub=unheard
    )
    assert system.g2p.pronounce("bus") == ("b", "i", "s")
    assert {word: next(iter(found[word])) for word in TRUE} == TRUE
    assert found["cub"] == unheard
    assert all(sum(variants.values()) == pytest.approx(1) for variants in found.values())


def test_a_word_with_a_unit_that_the_g2p_lacks_stays(system, trainer):
    lacking = replace(system, g2p=replace(system.g2p, units=tuple(u.replace("k", "s") for u in system.g2p.units)))
    kid = {("k", "a", "d"): 0.9, TRUE["kid"]: 0.1}
    assert reweighed(lacking, trainer, kid=kid)["kid"] == kid


def test_letters_are_refused(monophones, trainer):
    with pytest.raises(AutolexError, match="learned phones"):
        reweighed(monophones, trainer)


def test_only_sure_uses_of_a_new_word_s_own_variants_count():
    a, b, c = ("a",), ("b",), ("c",)
    lexicon = Lexicon({"new": {a: 0.7, b: 0.25, c: 0.05}, "old": {a: 0.7, b: 0.3}})
    heard = [("new", b, 0.95)] * 3 + [("new", a, 0.5), ("new", ("x",), 1), ("old", b, 1), ("piece", a, 1)]
    uses = uses_of_new_words([HeardWord(*word) for word in heard], lexicon, {"old"}, 0.9)
    assert uses == {"new": Counter({b: 3})}
    found = with_uses(lexicon, uses, CONFIG).entries
    assert found["new"] == pytest.approx({b: 3.5 / 4.9, a: 1.4 / 4.9})  # c has 0.1, under a twentieth of 3.5
    assert found["old"] == lexicon.entries["old"]
