from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.stats import norm

from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.features.dataset import Dataset, Utterance
from autolex.graphs.runtime import Runtime
from autolex.lang.g2p import LearnedG2p
from autolex.lang.ngram import word_loop
from autolex.report.rules import spelling_rules
from autolex.scoring.wer import score
from autolex.training.selection import Candidate
from autolex.units.baselines import BaselineConfig, letter_monophones, train_initial_triphones
from autolex.units.joint import JointConfig
from autolex.units.phones.choice import triphones_of
from autolex.units.phones.inventory import set_apart
from autolex.units.phones.joining import joining_loss
from autolex.units.phones.learner import learn_phones
from autolex.units.phones.readings import Readings, Recordings
from autolex.units.phones.search import ABSENT, Options, SearchConfig, read_again, viterbi
from autolex.units.phones.sounds import Segments, Sounds
from tests import synthetic
from tests.support import config

BASELINE = config(BaselineConfig, "baselines")
WORDS = synthetic.deep_spelling(260)
HEARD, NEW = dict(list(WORDS.items())[:220]), dict(list(WORDS.items())[220:])


def speech(count, seed, lexicon):
    """Each phone is a point, and the frames glide from one to the next, in noise."""
    points = dict(zip(["sil", "sh", *"abdiksu"], np.random.default_rng(0).normal(size=(9, 16)), strict=True))
    rng, utterances = np.random.default_rng(seed), []
    for number in range(count):
        words = tuple(rng.choice(list(lexicon), 3).tolist())
        phones = ["sil", "sil", *(p for word in words for p in lexicon[word] + ["sil"] * rng.integers(2)), "sil"]
        frames = np.repeat([points[phone] for phone in phones], rng.integers(6, 12, len(phones)), axis=0)
        smooth = (frames[2:] + frames[1:-1] + frames[:-2]) / 3
        utterances.append(Utterance(f"u{number}", "one", words, smooth + 0.7 * rng.normal(size=smooth.shape)))
    return Dataset(utterances)


@pytest.fixture(scope="module")
def learned(trainer):
    """From words that are mostly heard once or twice."""
    trainer = trainer.on(speech(240, 0, HEARD))
    letters = train_initial_triphones(letter_monophones(BASELINE, trainer), BASELINE, trainer)
    settings = replace(config(JointConfig, "joint").phones, rounds=2)
    return triphones_of(learn_phones(letters, settings, trainer), BASELINE, trainer), letters


def test_the_g2p_finds_the_rules_of_a_deep_spelling_and_applies_them_to_new_words(learned):
    g2p, phone = learned[0].g2p, {}
    assert isinstance(g2p, LearnedG2p) and {"b", "sh", "i"} <= {unit.rstrip("123") for unit in g2p.units}
    for word, phones in HEARD.items():
        if len(units := g2p.pronounce(word)) == len(phones):
            for unit, own in zip(units, phones, strict=True):
                phone.setdefault(unit, []).append(own)
    phone = {unit: max(own, key=own.count) for unit, own in phone.items()}
    right = [word for word, phones in NEW.items() if [phone.get(unit) for unit in g2p.pronounce(word)] == phones]
    assert len(right) >= 0.7 * len(NEW)  # the letters as they stand get a quarter right
    assert all(any(spelling in word for word in right) for spelling in ("ca", "ci", "sh", "e"))


def test_new_words_are_recognised_no_worse_than_by_letters(learned):
    data, decode = speech(30, 1, NEW), config(DecodeConfig, "decode")
    references = {utterance.id: utterance.words for utterance in data}
    phones, letters = (
        score(references, Decoder.of(s, word_loop(NEW), decode, Runtime()).decode(data)) for s in learned
    )
    assert phones.errors <= letters.errors and phones.wer < 15


def test_the_report_has_the_soft_c_as_a_rule_and_a_planted_word_as_an_exception(learned):
    system = learned[0].with_words(HEARD)
    odd = next(word for word in HEARD if word.startswith("ba"))
    other = system.g2p.pronounce("d" + odd[1:])
    lexicon = replace(system.lexicon, entries={**system.lexicon.entries, odd: {other: 1.0}})
    found = spelling_rules(system.g2p, lexicon, list(HEARD))
    rules = [rule for own in found.values() for rule in own["rules"]]
    assert any(rule["spelling"] == "c" and dict(rule["contexts"]).get("_i", 0) > 0.6 for rule in rules)
    assert all(rule["spelling"] in word for rule in rules for word in rule["examples"])
    assert (odd, system.g2p.pronounce(odd)) in found[other[0]]["exceptions"]


def test_a_word_piece_is_never_silent(learned):
    assert all(variants and all(variants) for variants in learned[0].g2p.variants(["⁀e", "⁀h⁀", "e"]).values())


def test_a_word_with_many_variants_costs_a_search_no_more_than_one_with_few(learned):
    stored, searched = learned[0].with_words(NEW).lexicon.entries, learned[0].graph_lexicon(NEW).entries
    assert min(max(stored[word].values()) for word in NEW) < 0.7
    assert all(max(searched[word].values()) == 1 and list(searched[word]) == list(stored[word]) for word in NEW)


def test_a_spelling_is_a_letter_with_the_silent_one_after_it_in_its_word():
    """The words are th, t, ht and th. Each h is silent but the last."""
    letters, units = np.array([0, 1, 2, 1, 2, 1, 1, 2]), np.array([0, 1, 0, 1, 0, 1, 1, 2])
    recordings = Recordings(None, ["th", "t", "ht", "th"], np.array([1, 3, 4, 6, 8]), letters, None)
    joined, *alone = recordings.spellings(Readings(np.column_stack([units, 0 * units]), None))[letters == 1]
    assert len(set(alone)) == 1 and joined not in alone


@pytest.mark.parametrize("seed", range(3))
def test_the_class_that_is_set_apart_removes_the_most_scatter(seed):
    rng = np.random.default_rng(seed)
    points, weights, classes = rng.normal(size=(30, 3)), rng.random(30), rng.integers(4, size=30)

    def scatter(own):
        return weights[own] @ ((points[own] - np.average(points[own], 0, weights[own])) ** 2).sum(axis=1)

    gains = [scatter(classes >= 0) - scatter(classes == k) - scatter(classes != k) for k in range(4)]
    gain, members = set_apart(points, weights, classes)
    assert gain == pytest.approx(max(gains)) and (members == (classes == np.argmax(gains))).all()


def planted_sounds(rng, count=4000, units=5, dim=3):
    """Each state's mean is its own, plus a third of the left neighbour's middle. One frame is drawn for each."""
    means, triples = 4 * rng.normal(size=(units, 3, dim)), rng.integers(units, size=(count, 3))
    triples = triples[(triples[:, 0] != 1) | (triples[:, 1] != 2)]
    x = means[triples[:, 1]] + means[triples[:, :1], 1] / 3 + 0.5 * rng.normal(size=(len(triples), 3, dim))
    moments = np.dstack([np.ones((len(x), 3, 1)), x, x**2]).astype(np.float32)
    return means, Sounds.of(Segments(triples[:, 1], triples, np.ones(len(x), np.float32), moments), units)


def test_a_unit_s_sound_is_predicted_after_a_neighbour_that_it_never_had():
    means, sounds = planted_sounds(np.random.default_rng(0))
    tables = sounds.tables()
    assert tables.by_left[6:9, 1] + tables.by_right[6:9, 3] == pytest.approx(means[2] + means[1, 1] / 3, abs=0.3)


@pytest.mark.parametrize("said", [[1, 2, 3], [1, 3], [1, 2, 4, 3]], ids=["one", "none", "two"])
def test_a_letter_is_read_as_what_its_recordings_say(said):
    """The word's letters are first read as 1 4 3, evenly spaced."""
    rng = np.random.default_rng(0)
    means, sounds = planted_sounds(rng)
    x = np.concatenate([means[unit] + means[left, 1] / 3 for left, unit in pairwise([0, 0, *said, 0])]).repeat(
        3, axis=0
    )
    edges = np.array([0, 0, 0, 0, *np.linspace(9, len(x) - 9, 4).astype(int), len(x), len(x), len(x)])
    starts = (edges[:, None] + np.diff(edges, append=len(x))[:, None] * np.array([0, 1, 2, 3, 3, 3]) // 3).reshape(
        -1, 3
    )
    slots = np.array([0, 0, 0, 0, 1, 2, 3, 0, 0, 0, 0])
    recordings = Recordings(x.astype(np.float32), ["abc"], np.array([1, 4]), np.arange(4), slots)
    readings = Readings(np.array([[0, 0], [1, 0], [4, 0], [3, 0]]), starts)
    options = np.full((4, 4, 2), ABSENT)
    options[:, 0], options[2, 1:] = readings.units, [[0, 0], [2, 0], [2, 4]]
    given = Options(options, np.zeros((4, 4))), sounds.tables(), SearchConfig(5, 1.0, 2.0)
    for _ in range(3):
        options[2, 0] = readings.units[2]
        readings, posteriors = read_again(recordings, readings, *given, 1, rng)
    assert readings.units[readings.units > 0].tolist() == said and posteriors[1:].sum(axis=2) == pytest.approx(1)
    assert (np.diff(readings.starts.ravel()) >= 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_window_s_score_is_that_of_its_best_segmentation(seed):
    rng = np.random.default_rng(seed)
    tables, sequence = planted_sounds(rng, 300)[1].tables(), rng.integers(5, size=4)
    x = 3 * rng.normal(size=(6 + 2 * seed, 3)).astype(np.float32)

    def state_score(index, frames):
        left, unit, right = sequence[index // 3 : index // 3 + 3]
        row = 3 * unit + index % 3
        mean, deviation = tables.by_left[row, left] + tables.by_right[row, right], (2 * tables.precisions[row]) ** -0.5
        moves = (len(frames) - 1) * tables.log_stay[row] + tables.log_leave[row]
        return norm.logpdf(frames, mean, deviation).sum() + frames.size * np.log(2 * np.pi) / 2 + moves

    cuts = ([0, *inner, len(x)] for inner in combinations(range(1, len(x)), 5))
    best = max(sum(state_score(i, x[a:b]) for i, (a, b) in enumerate(pairwise(edges))) for edges in cuts)
    assert viterbi(x, sequence, tables, np.empty((6, len(x)), bool)) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(("means", "loss"), [([0, 0, 5, 9, 9, 9], 0), ([0, 2, 10, 20, 20, 20], 2)])
def test_joining_loses_what_three_states_cannot_hold(means, loss):
    moments = 2 * np.column_stack([np.ones(6), means, np.square(means)])
    assert joining_loss(moments, np.ones(1)) == pytest.approx(loss, abs=1e-3)


@pytest.mark.parametrize(
    ("gains", "clear"), [([1, 1], False), ([9, 0, 0], False), ([1] * 3, True), ([2, -1] * 20, True)]
)
def test_a_gain_is_clear_only_if_enough_utterances_share_it(gains, clear):
    errors = np.full(len(gains), 10.0)
    assert Candidate(None, 0, {}, errors - gains).clearly_beats(Candidate(None, 0, {}, errors)) == clear
