"""The n-gram models against sums over the vocabulary, and against formulas applied one n-gram at a time."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

from autolex.corpus.language_files import Speller, read_language_model
from autolex.lang.arpa import write_arpa
from autolex.lang.entropy_pruning import prune, relative_entropies
from autolex.lang.interpolation import best_share, interpolate, text_log_probs
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import END, START, NgramModel, Table, one_word
from autolex.lang.orthography import PLAIN
from tests.support import ngrams, zipf_text


def distribution(lm, history):
    return np.exp(lm.last_log_probs(np.array([lm.ids([*history, word]) for word in [*lm.words, END]])))


def assert_adds_up(lm):
    for history in [(), ("w39", "unseen"), *list(ngrams(lm))[::7]]:
        assert distribution(lm, history).sum() == pytest.approx(1)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_every_history_gives_a_distribution(order):
    assert_adds_up(kneser_ney(zipf_text(order), order, ["listed"]))


def test_a_bigram_worked_out_on_paper():
    # Distinct predecessors: a 1, b 2, </s> 1. With discounts 0.5 and 1, half the mass is spread evenly.
    lm = kneser_ney([["a", "b"], ["a", "b"], ["b"]], 2)
    unigram_b = (2 - 1) / 4 + 0.5 / 3
    assert math.exp(lm.log_prob((), "b")) == pytest.approx(unigram_b)
    assert math.exp(lm.log_prob((START,), "b")) == pytest.approx((1 - 0.5) / 3 + 1.5 / 3 * unigram_b)


def test_a_trigram_has_the_discounts_of_chen_and_goodman():
    text = zipf_text(0)
    lm, padded = kneser_ney(text, 3), [(START, *sentence, END) for sentence in text]
    counts = Counter(words[i : i + 3] for words in padded for i in range(len(words) - 2))
    n = Counter(counts.values())
    discount = {k: k - (k + 1) * n[1] / (n[1] + 2 * n[2]) * n[k + 1] / n[k] for k in (1, 2, 3)}
    for (*history, word), count in list(counts.items())[::9]:
        after = [c for gram, c in counts.items() if list(gram[:2]) == history]
        spare, lower = sum(discount[min(c, 3)] for c in after), math.exp(lm.log_prob(history[1:], word))
        expected = (count - discount[min(count, 3)] + spare * lower) / sum(after)
        assert math.exp(lm.log_prob(history, word)) == pytest.approx(expected)


def test_a_history_that_is_not_listed_changes_no_probability():
    unigrams = Table(np.array([[1], [2], [3]]), np.log([0.2, 0.3, 0.5]), np.array([0, -1.0, -2.0]))
    lm = NgramModel.from_tables((START, END, "a", "b"), [Table(np.array([[2, 3, 2]]), np.log([0.9]), [0]), unigrams])
    assert lm.log_prob(("a",), "b") == pytest.approx(-1 + math.log(0.5))
    assert lm.log_prob(("a", "b"), "a") == pytest.approx(math.log(0.9))
    assert lm.log_prob(("a", "b"), "b") == pytest.approx(-2 + math.log(0.5))


def test_an_arpa_file_s_words_take_the_training_set_s_case(tmp_path):
    write_arpa(kneser_ney([["YES", "No"], ["no", "NEW", "a\u00a0b", "<UNK>"], ["no"]], 2), tmp_path / "lm")
    model, _ = read_language_model(tmp_path / "lm", Speller(["yes", "no"], PLAIN))
    assert model.words == ["<UNK>", "a-b", "new", "no", "yes"] and {("yes", "no"), ("no", "new")} <= set(ngrams(model))
    assert read_language_model(tmp_path / "lm", Speller(["YES"], PLAIN))[0].words[2:] == ["NEW", "NO", "YES"]


def test_each_n_gram_of_a_mixture_has_the_mixed_probability():
    first, second = kneser_ney([*zipf_text(0), ["own"]], 3), kneser_ney([*zipf_text(1), ["other", "w1"]], 2)
    mixed = interpolate(first, second, 0.3)
    assert set(ngrams(mixed)) == {*ngrams(first), *ngrams(second)}
    for (*history, word), (log_prob, _) in list(ngrams(mixed).items())[1::5]:
        own, other = (math.exp(lm.log_prob(history, word)) for lm in (first, second))
        assert math.exp(log_prob) == pytest.approx(0.3 * own + 0.7 * other)
    assert_adds_up(mixed)


def test_the_share_is_that_of_the_lowest_perplexity():
    backwards = [[f"w{39 - int(word[1:])}" for word in sentence] for sentence in zipf_text(1)]
    models = kneser_ney(zipf_text(0), 3), kneser_ney(backwards, 3)
    dev = [*zipf_text(2)[:240], *backwards[:60], ["unknown", "w1"]]
    own, other = np.exp([text_log_probs(lm, dev) for lm in models])
    assert own[-1] == pytest.approx(math.exp(models[0].log_prob((START, "unknown", "w1"), END)))
    known, shares = own + other > 0, np.linspace(0.01, 0.99, 99)
    best = shares[np.argmax([np.log(s * own[known] + (1 - s) * other[known]).sum() for s in shares])]
    assert 0.6 < best < 0.9 and best_share(*models, dev) == pytest.approx(best, abs=0.011)


@pytest.mark.parametrize("order", [2, 3])
def test_an_n_gram_s_cost_is_the_relative_entropy_without_it(order):
    lm = kneser_ney(zipf_text(0), order)
    *shorter, longest = lm.tables()
    costs = relative_entropies(lm)[lm.levels[-1]]
    for index in range(0, len(costs), 23):
        others = Table(*(np.delete(column, index, axis=0) for column in longest))
        without = NgramModel.from_tables(lm.vocabulary, [*shorter, others]).normalised()
        history = [lm.vocabulary[word] for word in longest.grams[index, :-1]]
        chance = math.exp(sum(lm.log_prob(history[:i], w if w != START else END) for i, w in enumerate(history)))
        p, q = distribution(lm, history), distribution(without, history)
        assert costs[index] == pytest.approx(chance * (p * np.log(p / q)).sum(), rel=1e-4)


def test_pruning_keeps_the_size_asked_for_and_loses_less_than_a_lower_order():
    rng = np.random.default_rng(0)
    sayings = zipf_text(0)[:40]
    train, dev = ([[*sayings[i], *sayings[j]] for i, j in rng.integers(40, size=(size, 2))] for size in (400, 100))
    whole, bigram = kneser_ney(train, 3), kneser_ney(train, 2)
    pruned = prune(whole, bigram.num_ngrams - len(bigram.vocabulary))
    assert pruned.num_ngrams == bigram.num_ngrams < whole.num_ngrams / 2
    assert_adds_up(pruned)
    assert text_log_probs(whole, dev).sum() > text_log_probs(pruned, dev).sum() > text_log_probs(bigram, dev).sum()


def test_a_list_of_single_words_is_never_pruned():
    lm = one_word(map("".join, product("abc", repeat=3)))
    assert prune(lm, 1) is lm
