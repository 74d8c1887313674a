from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import entropy

from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.units.merging import best_merge, conditional_entropy, entropy_after_merging, merge_steps
from autolex.units.sequences import code_sequences, unit_entropy, with_sequences
from tests.support import ROOT

DIGITS = read_lexicon(ROOT / "conf" / "digits_lexicon.txt")
TABLE_3 = {
    "one": "w_ah_n, w_ah_n ah",
    "two": "t_uw, tcl t_uw",
    "three": "th ih r_iy, tcl th r_iy, th r_iy",
    "four": "f_ao r, f_ow r",
    "five": "f_ay_v",
    "six": "s_ih kcl k_s, s_ih k_s",
    "seven": "s_eh_v ah_n ah, s_ah_v ah_n, s_eh_v ax n, s_eh_v n, s_eh_v ih n, s_eh_v eh n, s_eh_v ah_n",
    "eight": "ih ey_tcl t ah, ey_tcl t, ey t, ey_tcl",
    "nine": "n_ay_n ah, n_ay_n",
    "oh": "ow",
    "zero": "z_ih r_ah, z_iy r_ow, z_ih r_ow",
}


def coded(word):
    return {" ".join(map("_".join, runs)) for runs in code_sequences(tuple(DIGITS.entries[word]))}


def test_the_dictionary_is_the_paper_s():
    assert (len(DIGITS.units) + 1, len(DIGITS.entries) + 1) == (23, 12)  # with silence
    for word, variants in TABLE_3.items():
        assert {tuple(v.replace("_", " ").split()) for v in variants.split(", ")} == set(DIGITS.entries[word])


def test_the_worked_figure_for_one():
    assert unit_entropy(DIGITS.entries["one"]) == pytest.approx(1.557, abs=1e-3)
    assert unit_entropy(map(str.split, coded("one"))) == pytest.approx(0.918, abs=1e-3)
    assert unit_entropy([["w_ah_n"], ["w_ah_n_ah"]]) == pytest.approx(1)


def test_which_words_come_out_as_in_table_3():
    same = {word for word, variants in TABLE_3.items() if coded(word) == set(variants.split(", "))}
    assert set(TABLE_3) - same == {"four", "six", "seven", "eight", "zero"}


@pytest.mark.parametrize("seed", range(5))
def test_entropy_after_a_merge_equals_that_of_the_merged_matrix(seed):
    confusions = np.random.default_rng(seed).poisson(1.5, (5, 5)) + 9 * np.eye(5)
    direct = entropy(confusions.ravel(), base=2) - entropy(confusions.sum(axis=1), base=2)
    assert conditional_entropy(confusions) == pytest.approx(direct)
    for a, b in combinations(range(5), 2):
        members = np.eye(5)[[a if unit == b else unit for unit in range(5)]]
        assert entropy_after_merging(confusions, a)[b] == pytest.approx(
            conditional_entropy(members.T @ confusions @ members)
        )


def test_no_merge_makes_new_homophones():
    units, confusions = list("pbtd"), np.array([[5, 5, 0, 0], [5, 5, 0, 0], [0, 0, 8, 2], [0, 0, 2, 8]])
    apart, alike = ([("pat", "pt"), ("bat", other), ("patt", "pt")] for other in ("btt", "bt"))
    assert best_merge(confusions, units, set(units), Lexicon.from_pairs(apart)) == ("p", "b")
    assert best_merge(confusions, units, set(units), Lexicon.from_pairs(alike)) == ("t", "d")


def test_two_names_for_one_sound_are_merged_first_and_each_unit_once(trainer, monophones, evaluator):
    lexicon = Lexicon({**monophones.lexicon.entries, "dab": {("d", "A", "b"): 1.0}})
    sources = {unit: monophones.hmm.states(unit.lower()) for unit in (*monophones.hmm.units, "A")}
    system = monophones.rebuilt(lexicon, sources)
    jitter = np.random.default_rng(0).normal(0, 0.03, system.gmm.means.shape)  # or the first name wins every tie
    system = replace(system, acoustic=replace(system.gmm, means=system.gmm.means + jitter))
    steps = list(merge_steps(system, 10, trainer, evaluator))
    merged = [unit for step in steps for pair in step.merges for unit in pair]
    assert steps[1].merges == [("a", "A")] and steps[1].entropy < steps[0].entropy
    assert sorted(merged) == sorted(lexicon.units)


def test_a_sequence_has_the_states_of_its_parts_and_the_old_units_stay(trainer, monophones):
    system = with_sequences(monophones, ["dusk"], trainer)
    assert list(system.lexicon.entries["dusk"]) == [("dusk:d_u_s_k",)] and len(system.hmm.states("dusk:d_u_s_k")) == 12
    for unit in "dusk":
        assert (
            system.gmm.select(system.hmm.states(unit)).means == monophones.gmm.select(monophones.hmm.states(unit)).means
        ).all()
