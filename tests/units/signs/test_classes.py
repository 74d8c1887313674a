"""Each part of the method, on numbers whose truth is known."""

from itertools import combinations, product

import numpy as np
import pytest

from autolex.lang.g2p import SignG2p, joined_variants
from autolex.lang.homophones import homophones
from autolex.lang.lexicon import Lexicon
from autolex.units.signs.beats import PAUSE, Recordings, slice_means
from autolex.units.signs.classes import cut, ward_merges
from autolex.units.signs.factors import Factors, find_factors
from autolex.units.signs.learner import SignsConfig
from autolex.units.signs.lengths import count_beats
from autolex.units.signs.readings import Script, read_signs
from tests.support import config

BEATS = 400


def same_partition(a, b):
    return len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b))


def test_slices_are_the_means_of_finely_repeated_frames():
    features = np.random.default_rng(0).normal(size=(9, 2))
    fine = np.repeat(np.pad(features, ((3, 3), (0, 0)), "edge"), 4, axis=0)
    for start, end in [(-3, 2), (2, 3), (1, 8), (6, 12)]:
        expected = fine[4 * (start + 3) : 4 * (end + 3)].reshape(4, -1, 2).mean(axis=1)
        assert slice_means(features, np.array([start]), np.array([end]), 4)[0] == pytest.approx(expected.ravel())


def test_each_of_wards_merges_is_the_cheapest_of_all_pairs():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(14, 3))
    weights = rng.uniform(1, 6, 14)

    def scatter(members):
        own = list(members)
        return weights[own] @ ((values[own] - np.average(values[own], axis=0, weights=weights[own])) ** 2).sum(axis=1)

    merges = ward_merges(values, weights)
    clusters = {frozenset([point]) for point in range(14)}
    while len(clusters) > 1:
        a, b = min(combinations(clusters, 2), key=lambda p: scatter(p[0] | p[1]) - scatter(p[0]) - scatter(p[1]))
        clusters = clusters - {a, b} | {a | b}
        found = cut(merges, len(clusters))
        assert {frozenset(np.flatnonzero(found == number).tolist()) for number in set(found)} == clusters


def recordings(tones):
    """An onset's sound depends more on its rhyme, and on the rhyme before it, than on itself."""
    rng = np.random.default_rng(1)
    truth = np.array([rng.integers(count, size=BEATS) for count in (5, 7, tones)])
    beats = rng.permutation(np.repeat(np.arange(BEATS), rng.integers(2, 20, BEATS)))
    speakers = rng.integers(3, size=len(beats))
    onset, rhyme, tone = truth[:, beats]

    def effect(causes, size):
        return size * rng.normal(size=(causes.max() + 1, 24))[causes]

    def noise():
        return effect(speakers, 1) + effect(beats, 0.1) + rng.normal(size=(len(beats), 24))

    onsets = effect(onset, 1) + effect(rhyme, 1.5) + effect(np.roll(rhyme, 1), 1.5) + noise()
    rhymes = effect(rhyme, 1) + effect(onset, 0.2) + noise()
    pitches = effect(tone, 1) + effect(onset, 0.3) + noise()
    neighbours = np.append(PAUSE, beats[:-1]), np.append(beats[1:], PAUSE)
    return Recordings(beats, *neighbours, speakers, onsets, rhymes, pitches), truth


@pytest.mark.parametrize("tones", [1, 3])
def test_the_classes_and_their_numbers_are_found_and_tones_only_where_there_are_any(tones):
    heard, truth = recordings(tones)
    factors = find_factors(heard, Factors.unknown(BEATS), config(SignsConfig, "signs").factors)
    assert factors.sizes == (5, 7, tones)
    assert all(map(same_partition, factors.classes, truth))


@pytest.mark.parametrize(("beat", "shares"), [(20, [1, 0, 0]), (13, [0.5, 0.4, 0.1])])
def test_beats_are_counted_whatever_the_pace_and_the_pauses(beat, shares):
    rng = np.random.default_rng(0)
    truth = rng.choice([1, 2, 3], 300, p=shares)
    signs = rng.permutation(np.repeat(np.arange(300), rng.integers(1, 15, 300)))
    utterances = np.arange(len(signs)) // 15
    before_pause = rng.random(len(signs)) < 0.15
    slowness = rng.normal(0, 0.3, utterances.max() + 1)[utterances] + 0.5 * before_pause
    frames = beat * truth[signs] ** 0.85 * np.exp(slowness + rng.normal(0, 0.2, len(signs)))
    found = count_beats(signs, frames, utterances, before_pause, 301)
    assert np.mean((found[:300] > 1) == (truth > 1)) >= (1 if shares[0] == 1 else 0.95)
    assert np.mean(found[:300] == truth) >= 0.85
    assert found[300] == np.bincount(found).argmax()  # it was never heard


def test_a_sign_that_the_audio_leaves_open_is_read_as_its_parts_are_elsewhere():
    onsets, vowels = np.array(list(product(range(6), range(8)))).T
    script = Script(
        tuple(chr(0xAC00 + 588 * o + 28 * v) for o, v in zip(onsets, vowels, strict=True)), np.ones(48, int)
    )
    scores = [30.0 * np.eye(6)[onsets], 30.0 * np.eye(8)[vowels], np.zeros((48, 1))]
    scores[0][19] = scores[1][19] = 0
    entries = read_signs(script, Factors(tuple(scores)), np.full(48, 5), 4, 0.1).lexicon.entries
    best = [next(iter(entries[sign])) for sign in script.signs]
    assert best[19] == (best[16][0], best[3][1])


def test_joined_variants_are_the_likeliest_of_all_combinations():
    rng = np.random.default_rng(0)
    parts = [{(f"{part}{unit}",): rng.random() for unit in range(3)} for part in range(4)]
    every = {sum(own, ()): np.prod([p[u] for p, u in zip(parts, own, strict=True)]) for own in product(*parts)}
    best = sorted(every, key=every.get, reverse=True)[:5]
    assert joined_variants(parts, 5, 0) == pytest.approx({units: every[units] / every[best[0]] for units in best})


def test_words_are_read_sign_by_sign_and_a_correction_changes_the_homophones():
    readings = Lexicon({"甲": {("k", "a"): 0.75, ("k", "o"): 0.25}, "乙": {("i",): 1.0}, "丙": {("k", "a"): 1.0}})
    g2p = SignG2p(("甲", "乙", "丙"), readings, 0.1)
    assert g2p.variants(["乙甲"]) == {"乙甲": pytest.approx({("i", "k", "a"): 0.75, ("i", "k", "o"): 0.25})}
    assert not g2p.mostly_knows("丁")
    assert homophones(g2p, Lexicon({})) == {("k", "a"): ["甲", "丙"]}
    assert homophones(g2p, Lexicon({"丙": {("i",): 1.0}})) == {("i",): ["乙", "丙"]}
