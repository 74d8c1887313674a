"""Readings by ear, with models of the true phones."""

from autolex.lang.g2p import LetterG2p
from autolex.lang.lexicon import Lexicon
from autolex.pronunciation.by_letter import spelled_out
from autolex.units.baselines import flat_start_monophones
from autolex.units.signs.by_ear import readings_by_ear
from autolex.units.signs.learner import SignsConfig
from tests import synthetic
from tests.support import config

PLAIN = {"甲": list("ba"), "乙": list("di"), "丙": list("ku"), "丁": list("sa"), "戊": list("bi")}
SPOKEN = {**PLAIN, "x": ["s"], "長": list("kasi"), "行": (list("bu"), list("da"))}
GIVEN = {**PLAIN, "x": list("sa"), "長": list("ka"), "行": list("bu")}


def test_a_sign_loses_a_unit_or_gains_a_beat_or_a_second_reading_and_the_right_ones_stay(trainer):
    data = synthetic.dataset(80, lexicon=SPOKEN)
    phones = Lexicon.from_pairs((sign, own) for sign, ways in synthetic.Voice(SPOKEN).lexicon.items() for own in ways)
    system = flat_start_monophones(phones, 3, trainer.on(data))
    signs = spelled_out(data, LetterG2p(tuple(SPOKEN)))
    settings = config(SignsConfig, "signs").by_ear
    found = readings_by_ear(system, Lexicon.from_pairs(GIVEN.items()), set("bdks"), signs, settings, trainer.runtime)
    assert set(found.pairs()) == set(phones.pairs())
