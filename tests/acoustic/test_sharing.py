"""States that very many units share."""

import numpy as np

from autolex.acoustic.sharing import places, share_states, shares_states
from autolex.acoustic.tree import ContextStats, build_tying, num_leaves, questions_from_data
from autolex.lang.hmm import Hmm, Tying

SIGNS = 600
HMM = Hmm.context_free({f"s{number}": 1 for number in range(SIGNS)})
SOUNDS = np.arange(SIGNS) % 6
FLOOR = np.full(1, 0.01)


def moments(means, frames):
    return frames * np.column_stack([np.ones(len(means)), means, means**2 + 1])


def test_only_very_many_units_share():
    assert shares_states(HMM)
    assert not shares_states(Hmm.context_free(dict.fromkeys(map(str, range(200)), 9)))


def test_places_follow_the_length_of_the_unit_and_keep_silence_apart():
    assert places(Hmm.context_free({"a": 3, "b": 2, "c": 3})).tolist() == [0, 1, 2, 5, 6, 7, 3, 4, 5, 6, 7]


def test_states_that_sound_alike_get_one_density_and_an_unheard_one_gets_some():
    rows = moments(np.concatenate([[0, 0, 0], 10.0 * SOUNDS]), 200)
    rows[-1] = 0
    pdfs = share_states(rows, HMM, 3 + 6, FLOOR, 50)
    assert pdfs[:3].tolist() == [0, 1, 2]
    assert len(set(zip(pdfs[3:-1], SOUNDS, strict=False))) == len(set(pdfs[3:])) == 6


def test_silence_may_have_one_state_as_at_a_networks_frame_rate():
    hmm = Hmm(HMM.units, np.arange(SIGNS + 2), Tying.untied(SIGNS + 1), np.full(SIGNS + 1, 0.5))
    pdfs = share_states(moments(np.append(0, 10.0 * SOUNDS), 200), hmm, 1 + 6, FLOOR, 50)
    assert sorted(set(pdfs[1:])) == [1, 2, 3, 4, 5, 6]


def test_the_trees_stay_within_their_leaves_and_carry_a_context_over_to_other_signs():
    """Each sign is heard after two others. Those of sound 0 change after one of sound 5."""
    rng = np.random.default_rng(0)
    signs = np.repeat(np.arange(SIGNS), 2)
    left = rng.integers(SIGNS, size=len(signs))
    changed = (SOUNDS[signs] == 0) & (SOUNDS[left] == 5)
    keys = np.column_stack([signs + 3, left + 1, 0 * signs, 0 * signs])
    stats = ContextStats(keys, moments(100.0 * SOUNDS[signs] + 3 * changed, 1000))
    questions = questions_from_data(stats, HMM, FLOOR)
    tying = build_tying(stats, HMM, questions, FLOOR, 18, 50, 50)
    assert len(questions) < 100
    assert num_leaves(tying) <= 18
    assert tying.within_word
    states = 3 + np.flatnonzero(SOUNDS == 0)
    after_five, after_two = (tying.lookup(states, np.tile([1 + sign, 0, 0], (len(states), 1))) for sign in (5, 2))
    assert len(set(after_five)) == len(set(after_two)) == 1
    assert after_five[0] != after_two[0]
