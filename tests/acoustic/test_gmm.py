import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import norm

from autolex.acoustic.gmm import Gmm, expand


@pytest.fixture
def gmm():
    rng = np.random.default_rng(0)
    weights = np.array([1, 0.2, 0.3, 0.5, 0.9, 0.1])
    return Gmm(np.array([0, 1, 4, 6]), weights, rng.normal(size=(6, 5)), rng.uniform(0.2, 2, (6, 5)))


def densities(gmm, x):
    return norm.logpdf(x[:, None], gmm.means, np.sqrt(gmm.variances)).sum(axis=2) + np.log(gmm.weights)


def frames(count):
    return np.random.default_rng(1).normal(0, 2, (count, 5)).astype(np.float32)


def test_scores_equal_scipy_s(gmm):
    x = frames(50_000)
    expected = np.column_stack([logsumexp(part, axis=1) for part in np.split(densities(gmm, x), [1, 4], axis=1)])
    np.testing.assert_allclose(gmm.scores(x), expected, atol=1e-3)
    for pdfs in ([2, 0], [0]):
        np.testing.assert_allclose(gmm.scores(x, np.array(pdfs)), expected[:, pdfs], atol=1e-3)


def test_moments_equal_a_direct_sum(gmm):
    x, weights = frames(200), np.linspace(0, 1, 200, dtype=np.float32)
    expected = np.zeros((6, 11))
    expected[1:4] = (softmax(densities(gmm, x)[:, 1:4], axis=1) * weights[:, None]).T @ expand(x)
    np.testing.assert_allclose(gmm.moments(x, np.ones(200, int), weights), expected, atol=5e-3)


def test_splitting_and_em_recover_a_mixture():
    rng = np.random.default_rng(0)
    x = np.vstack([rng.normal(-3, 1, (1000, 2)), rng.normal(2, 0.5, (3000, 2))]).astype(np.float32)
    gmm = Gmm.single(np.zeros((2, 2)), np.full((2, 2), 4.0)).split(np.array([2, 1]), rng)
    for _ in range(30):
        moments = gmm.moments(x, np.zeros(4000, int))
        gmm = gmm.updated(moments.astype(float), np.full(2, 1e-3), 0, np.arange(2))
    order = [*np.argsort(gmm.means[:2, 0]), 2]  # the second pdf has no frames, and stays as it was
    np.testing.assert_allclose(gmm.weights[order], [0.25, 0.75, 1], atol=0.01)
    np.testing.assert_allclose(gmm.means[order, 0], [-3, 2, 0], atol=0.1)
    np.testing.assert_allclose(gmm.variances[order, 0], [1, 0.25, 4], rtol=0.15)


def test_infinite_smoothing_ties_variances_within_a_group(gmm):
    x = frames(3000)
    moments = gmm.moments(x, np.arange(3000) % 3).astype(float)
    tied = gmm.updated(moments, np.full(5, 1e-3), np.inf, np.array([0, 1, 1]))
    assert len(np.unique(tied.variances, axis=0)) == 2
