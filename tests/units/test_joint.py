from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from autolex.acoustic.leaves import Leaves
from autolex.acoustic.tree import ContextStats, build_tying
from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import Hmm
from autolex.lang.ngram import word_loop
from autolex.pronunciation.pauses import learn_pauses
from autolex.pronunciation.variants import learn_variants, reestimate_variant_probs
from autolex.scoring.wer import errors_by_frequency
from autolex.training.selection import Candidate
from autolex.units.baselines import BaselineConfig, letter_g2p, letter_monophones, train_initial_triphones
from autolex.units.joint import JointConfig, finish_with_pauses, learn_units
from tests import synthetic
from tests.support import config

# Two words are written with one sign that says nothing of their sound, and is the same in both.
LEXICON = {**synthetic.LEXICON, "7": list("sukiba"), "77": list("di")}
WITH_NEW_WORDS = {**LEXICON, "skid": list("skid"), "busk": list("busk")}
DECODE = config(DecodeConfig, "decode")


BASELINE, JOINT = config(BaselineConfig, "baselines"), config(JointConfig, "joint")


class ScriptedDev:
    """Gives a candidate the dev WER that goes with the value of one of its settings."""

    def __init__(self, setting, wers, dev=None):
        self.setting, self.wers, self.dev = setting, wers, dev

    def evaluate(self, system, **settings):
        wer = self.wers[settings[self.setting]]
        return Candidate(system, wer, settings, np.full(9, wer))


@pytest.fixture(scope="module")
def start(trainer):
    trainer = trainer.on(synthetic.dataset(120, lexicon=LEXICON))
    return train_initial_triphones(letter_monophones(BASELINE, trainer), BASELINE, trainer), trainer


def units_for(start, letters_wer, new_wer, dev_lexicon=WITH_NEW_WORDS):
    letters, trainer = start
    dev = ScriptedDev("new_units", {False: letters_wer, True: new_wer}, synthetic.dataset(25, 1, dev_lexicon))
    return learn_units(letters, BASELINE.tree, JOINT, trainer, dev)


@pytest.fixture(scope="module", params=[20, 10], ids=["letters kept", "new units"])
def systems(start, request):
    """The training data, and the joint system."""
    letters, trainer = start
    units = units_for(start, 20, request.param)
    learned = learn_variants(units, trainer.data, JOINT.variants, trainer.runtime)
    dev = ScriptedDev("variants", {True: 10, False: 20})
    return trainer.data, finish_with_pauses(learned, letters, units is not letters, JOINT, trainer, dev).system


@pytest.mark.parametrize(("new_wer", "kept"), [(25, True), (18.2, True), (17.8, False)])
def test_letters_are_kept_unless_new_units_remove_a_tenth_of_the_errors(start, new_wer, kept):
    assert (units_for(start, 20, new_wer) is start[0]) == kept


def test_new_units_need_no_trial_where_all_of_devs_words_are_often_heard(start):
    assert units_for(start, 20, 25, LEXICON) is not start[0]


@pytest.mark.parametrize(("spelled_wer", "variants"), [(25, True), (19.1, True), (18.9, False)])
def test_units_made_anew_are_kept_unless_the_spellings_remove_a_twentieth_of_the_errors(start, spelled_wer, variants):
    letters, trainer = start
    dev = ScriptedDev("variants", {True: 20, False: spelled_wer})
    best = finish_with_pauses(trainer.train(letters, 1), letters, True, JOINT, trainer, dev)
    assert best.settings == {"variants": variants} and best.system.lexicon.pauses


def test_without_a_clear_gain_only_the_words_that_outlast_their_spelling_are_learned_by_ear(monophones, trainer):
    letters = replace(monophones, g2p=letter_g2p(trainer.data))
    trainer = trainer.on(synthetic.dataset(40, 3, {**synthetic.LEXICON, "kd": list("kisubad")}))
    letters = letters.with_words(["kd"])
    learned = learn_variants(letters, trainer.data, JOINT.variants, trainer.runtime)
    best = finish_with_pauses(learned, letters, False, JOINT, trainer, ScriptedDev("variants", {True: 20, False: 20}))
    assert {word for word, units in best.system.lexicon.pairs() if units != tuple(word)} == {"kd"}
    assert not best.system.lexicon.pauses


def missed(system, lexicon, band):
    data = synthetic.dataset(30, 2, lexicon)
    hypotheses = Decoder.of(system, word_loop(lexicon), DECODE, Runtime()).decode(data)
    errors, words = errors_by_frequency({u.id: u.words for u in data}, hypotheses, Counter(list(LEXICON)))[band]
    return errors / words


def test_a_frequent_word_is_learned_where_its_spelling_says_nothing(systems):
    _, joint = systems
    assert ("7",) not in joint.lexicon.entries["7"]
    assert missed(joint, LEXICON, "once") < 0.05


def test_a_word_that_was_never_heard_is_recognised_from_its_spelling(systems):
    assert missed(systems[1], WITH_NEW_WORDS, "never") < 0.5


def test_the_more_recordings_a_word_has_the_more_they_decide(systems):
    data, joint = systems
    variants = replace(config(JointConfig, "joint").variants, min_probability=0)
    having = [utterance for utterance in data if utterance.words.count("7") == 1]
    for count in (1, 4, 20):
        entries = reestimate_variant_probs(joint, Dataset(having[:count]), variants, Runtime()).lexicon.entries
        assert entries["7"][("7",)] == pytest.approx(variants.prior_uses / (count + variants.prior_uses))


def test_pauses_are_as_frequent_as_in_the_speech(trainer, monophones):
    true = [
        any(p.label == "sil" and p.start == w.end for p in u.times["phone"])
        for u in trainer.data
        for w in u.times["true word"]
    ]
    pauses = learn_pauses(monophones, trainer.data, Runtime()).lexicon.pauses
    assert np.mean(list(pauses.values())) == pytest.approx(np.mean(true), abs=0.05)


def test_leaves_that_sound_alike_share_a_density_whatever_their_letter():
    """c sounds like k before a, and like s before i."""
    hmm = Hmm.context_free(dict.fromkeys("cksai", 1))
    keys = np.array([[3, 0, 4, 0], [3, 0, 5, 0], [4, 0, 4, 0], [5, 0, 5, 0], [6, 1, 0, 0], [7, 1, 0, 0]])
    means, floor = np.array([0.0, 9, 0, 9, 20, 30]), np.full(1, 0.01)
    stats = ContextStats(keys, 100 * np.column_stack([np.ones(6), means, means**2 + 1]))
    fine = build_tying(stats, hmm, [frozenset([4])], floor, 20, 1, 1)
    shared = fine.renumbered(Leaves(fine, stats).clusters(hmm.tying, floor))
    ca, ci, k, s, a, i = shared.lookup(keys[:, 0], keys[:, 1:])
    assert ca == k and ci == s and len({0, 1, 2, k, s, a, i}) == 7 and shared.roots[:3].tolist() == [~0, ~1, ~2]
