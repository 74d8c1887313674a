"""A generated language that writes only its consonants."""

from itertools import product

import numpy as np

from autolex.decoding.decoder import DecodeConfig
from autolex.lang.ngram import word_loop
from autolex.training.selection import DevEvaluator
from autolex.units.baselines import BaselineConfig, letter_monophones
from autolex.units.joint import JointConfig
from autolex.units.vowels import learn_vowels, may_hide_vowels
from tests import synthetic
from tests.support import config

_VOWELS = np.random.default_rng(0).choice(list("aiu"), (24, 2)).tolist()
_ROOTS = [root for root in product("bdks", repeat=3) if root[1] != root[2]][::2]
WORDS = {a + b + c: [a, x, b, y, c] for (a, b, c), (x, y) in zip(_ROOTS, _VOWELS, strict=True)}


def test_each_word_gets_its_own_vowels_where_they_are_said(trainer):
    trainer = trainer.on(synthetic.dataset(100, lexicon=WORDS))
    letters = letter_monophones(config(BaselineConfig, "baselines", letter_states=(3, 5)), trainer)
    assert may_hide_vowels(letters)
    system = learn_vowels(letters, config(JointConfig, "joint").vowels, trainer)
    best = {word: next(iter(system.lexicon.entries[word])) for word in WORDS}
    assert ["".join(units[:5:2]) for units in best.values()] == list(WORDS)
    pairs = {(best[word][place], phones[place]) for word, phones in WORDS.items() for place in (1, 3)}
    assert len(pairs) == len(dict(pairs))  # no unit stands for two vowels
    dev = synthetic.dataset(10, seed=1, lexicon=WORDS)
    evaluator = DevEvaluator(dev, word_loop(WORDS), config(DecodeConfig, "decode"), trainer.runtime)
    assert evaluator.evaluate(system).wer < 5


def test_letters_as_short_as_phones_hide_none(trainer):
    assert not may_hide_vowels(letter_monophones(config(BaselineConfig, "baselines"), trainer))
