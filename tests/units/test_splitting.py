import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.stats import multivariate_normal

from autolex.acoustic.full_gaussians import CovariancePrior, FullGaussians, expand_full
from autolex.acoustic.mllr import MllrConfig
from autolex.features.dataset import Dataset, Span, Utterance
from autolex.graphs.runtime import Runtime
from autolex.units.splitting.experiments import Study, StudyConfig, Use, score_phones
from autolex.units.splitting.growth import (
    PARTITIONS,
    SplittingConfig,
    grow_labellers,
    knapsack,
    merge_losses,
    schedule,
    split,
)
from autolex.units.splitting.interpreter import learn_interpreter
from autolex.units.splitting.labeller import Labeller
from autolex.units.splitting.speakers import in_training
from autolex.units.splitting.state_merging import Acceptor, first_acceptor, merged_acceptor
from tests.support import config
from tests.synthetic import dataset

MEANS = 4.0 * np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 1], [2, 0, 1]])
COVARIANCES = np.array([0.5 * np.eye(3) + 0.1 * k * np.ones((3, 3)) for k in range(5)])
TRANSITIONS = np.array(
    [[0.8, 0.2, 0, 0, 0], [0, 0.7, 0.2, 0, 0.1], [0, 0, 0.8, 0.2, 0], [0.15, 0, 0, 0.85, 0], [0.25, 0, 0, 0, 0.75]]
)
KNOWN = Labeller(FullGaussians(MEANS, COVARIANCES), TRANSITIONS, np.full(5, 0.2))


def sample(frames, rng):
    states = [0]
    while len(states) < frames:
        states.append(rng.choice(5, p=TRANSITIONS[states[-1]]))
    noise = np.einsum("tij,tj->ti", np.linalg.cholesky(COVARIANCES)[states], rng.normal(size=(frames, 3)))
    return (MEANS[states] + noise).astype(np.float32), np.array(states)


def as_data(arrays):
    return Dataset(Utterance(f"u{i}", "", (), x) for i, x in enumerate(arrays))


@pytest.mark.parametrize("seed", range(10))
def test_the_knapsack_equals_brute_force(seed):
    losses = np.random.default_rng(seed).uniform(size=(4, 4))
    for extra in range(13):
        choices = [choice for choice in product(range(4), repeat=4) if sum(choice) == extra]
        assert tuple(knapsack(losses, extra)) == min(choices, key=lambda choice: losses[range(4), choice].sum())


def test_the_merge_loss_is_the_likelihood_lost_and_equation_1_is_d_times_too_large():
    rng = np.random.default_rng(0)
    parts = [rng.normal(k, 1 + k, (50 + 20 * k, 3)).astype(np.float32) for k in range(4)]

    def fitted(x):
        return multivariate_normal(x.mean(axis=0), np.cov(x.T, bias=True)).logpdf(x).sum()

    def volume(x):
        return len(x) * np.linalg.slogdet(np.cov(x.T, bias=True))[1]

    moments = np.array([expand_full(x).sum(axis=0, dtype=float) for x in parts])
    assert np.bincount(PARTITIONS.max(axis=1)).tolist() == [1, 7, 6, 1]
    for partition, loss in zip(PARTITIONS, merge_losses(moments, CovariancePrior(np.ones(3), 0, 0)), strict=True):
        merged = [np.concatenate([parts[i] for i in np.flatnonzero(partition == g)]) for g in set(partition)]
        assert loss == pytest.approx(sum(map(fitted, parts)) - sum(map(fitted, merged)), abs=1e-2)
        equation_1 = 3 / 2 * (sum(map(volume, merged)) - sum(map(volume, parts)))
        assert equation_1 == pytest.approx(3 * loss, abs=1e-2)


def test_full_covariance_scores_equal_scipy_s():
    x, _ = sample(50, np.random.default_rng(0))
    expected = np.column_stack([multivariate_normal(m, c).logpdf(x) for m, c in zip(MEANS, COVARIANCES, strict=True)])
    np.testing.assert_allclose(KNOWN.gaussians.scores(x), expected, atol=1e-3)


@pytest.mark.parametrize("cross_arcs", [False, True])
def test_a_quartet_has_the_paper_s_means_and_two_paths(cross_arcs):
    model = split(KNOWN, config(SplittingConfig, "splitting", cross_arcs=cross_arcs))
    s1, s2, s3, s4 = model.gaussians.means[8:12] - MEANS[2]
    np.testing.assert_allclose([s1, -s2, -s3], [s4] * 3, atol=1e-12)
    np.testing.assert_allclose(np.abs(s1), 0.2 * np.sqrt(1.1 / 3))
    np.testing.assert_allclose(model.transitions.sum(axis=1), 1)
    assert (model.transitions[8, 8:12] > 0).tolist() == [True, True, False, cross_arcs]


def test_the_schedule_passes_through_the_sizes_asked_for():
    sizes = schedule([17, 241], 0.5)
    assert {17, 241} <= set(sizes) and all(a < b <= 2 * a for a, b in zip([1, *sizes], sizes, strict=False))


def test_a_known_hmm_is_recovered(engine):
    rng = np.random.default_rng(0)
    data, runtime = as_data(sample(1500, rng)[0] for _ in range(6)), Runtime(engine)
    [found] = grow_labellers(
        data, [5], config(SplittingConfig, "splitting", growth=0.5, split_passes=10, merged_passes=4), runtime
    )
    order = linear_sum_assignment(np.linalg.norm(MEANS[:, None] - found.gaussians.means, axis=2))[1]
    np.testing.assert_allclose(found.gaussians.means[order], MEANS, atol=0.15)
    np.testing.assert_allclose(found.gaussians.covariances[order], COVARIANCES, atol=0.2)
    np.testing.assert_allclose(found.transitions[np.ix_(order, order)], TRANSITIONS, atol=0.05)
    x, states = sample(4000, rng)
    assert (found.label(x, runtime) == order[states]).mean() > 0.99


def test_constant_frames_and_too_few_of_them_give_finite_models():
    x = np.zeros((120, 30), np.float32)
    x[:40, :20] = np.random.default_rng(0).normal(size=(40, 20))
    settings = config(SplittingConfig, "splitting", frames_per_state=10)
    [model] = grow_labellers(as_data([x]), [50], settings, Runtime())
    assert model.num_states == 12 and np.isfinite(model.gaussians.scores(x)).all()
    adapted = model.adapted(as_data([x[:3]]), config(MllrConfig, "mllr"), True, Runtime())
    assert np.isfinite(adapted.gaussians.means).all()


def test_unsupervised_mllr_finds_a_new_speaker_s_means():
    x, _ = sample(8000, np.random.default_rng(0))
    transform, offset = np.eye(3) + 0.08 * np.tri(3), np.array([1.0, -0.8, 0.5])
    speech = as_data([x @ transform.T + offset])
    adapted = KNOWN.adapted(speech, config(MllrConfig, "mllr", iterations=5, prior_frames=1), False, Runtime())
    np.testing.assert_allclose(adapted.gaussians.means, MEANS @ transform.T + offset, atol=0.15)


def log_posterior(acceptor, cost):
    def rows(counts):
        used = [row[row > 0] for row in counts if row.any()]
        return sum(
            math.lgamma(len(r)) - math.lgamma(r.sum() + len(r)) + sum(map(math.lgamma, r + 1)) - cost * len(r)
            for r in used
        )

    return rows(acceptor.moves) + rows(acceptor.emissions)


@pytest.mark.parametrize("seed", range(8))
def test_state_merging_equals_a_search_that_recomputes_the_posterior(seed):
    rng = np.random.default_rng(seed)
    samples = [np.repeat(rng.integers(4, size=3), rng.integers(1, 30, 3)) for _ in range(3)]
    current = first_acceptor(samples)
    found = merged_acceptor(current, 4, 1.5, 1.5)
    while len(current.moves) > 2:
        options = []
        for i, j in combinations(range(1, size := len(current.moves)), 2):
            into = np.delete(np.eye(size, dtype=int)[[i if s == j else s for s in range(size)]], j, axis=1)
            options.append(Acceptor(into.T @ current.moves @ into, into.T @ current.emissions, current.labels))
        best = max(options, key=lambda option: log_posterior(option, 1.5))
        if log_posterior(best, 1.5) <= log_posterior(current, 1.5) and size - 1 <= 4:
            break
        current = best
    assert log_posterior(found, 1.5) == pytest.approx(log_posterior(current, 1.5))


@pytest.mark.parametrize("use", Use)
def test_the_interpreter_reads_unseen_triphones_and_sequences(engine, use):
    def utterance(*phones):
        ends = np.cumsum([4 * len(labels) for _, labels in phones])
        spans = [Span(name, end - 4 * len(labels), end) for (name, labels), end in zip(phones, ends, strict=True)]
        return np.repeat([label for _, labels in phones for label in labels], 4), spans

    pause, a, b = ("<sil>", [0]), ("a", [1, 2]), ("b", [3])
    settings, runtime = config(StudyConfig, "splitting_sweep"), Runtime(engine)
    interpreter = learn_interpreter([utterance(pause, a, b, pause)] * 3, 5, settings.interpreter, runtime)
    labels, spans = utterance(pause, b, a, b, a, pause)
    labels[11] = 4  # a label that training never saw
    data = Dataset([replace(next(iter(as_data([MEANS[labels]]))), times={"phone": spans})])
    labeller = replace(KNOWN, transitions=np.full((5, 5), 0.2))
    study = Study(settings, config(MllrConfig, "mllr"), runtime)
    result = score_phones({"u0": spans}, study.recogniser(labeller, interpreter, data, use).decode(data))
    assert (result.words, result.errors) == (4, 0)


def test_a_training_speaker_s_speech_is_shared_out_once():
    data = Dataset(replace(u, speaker="long" if i < 20 else "short") for i, u in enumerate(dataset(24)))
    [speaker] = in_training(data, max_minutes=30, min_minutes=data.minutes / 3)
    parts = [[u.id for u in part] for part in (speaker.untranscribed, speaker.transcribed, speaker.dev, speaker.test)]
    assert all(parts) and sorted(sum(parts, [])) == sorted(u.id for u in data if u.speaker == "long")
