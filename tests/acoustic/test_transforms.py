import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from scipy.stats import norm

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Projection, transformed
from autolex.acoustic.speakers import FmllrConfig, speaker_transforms
from autolex.acoustic.transforms import RowStats, fmllr, lda, mllt, of_means
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset, Utterance

DIM = 3


def sampled(rng, frames, pdfs=12):
    gmm = Gmm.single(rng.normal(0, 2, (pdfs, DIM)), rng.uniform(0.2, 2, (pdfs, DIM)))
    labels = rng.integers(3, pdfs, size=frames).astype(np.int32)
    x = gmm.means[labels] + np.sqrt(gmm.variances[labels]) * rng.normal(size=(frames, DIM))
    return gmm, labels, x.astype(np.float32)


def test_fmllr_maximises_the_likelihood_that_is_computed_directly():
    rng = np.random.default_rng(0)
    gmm, labels, x = sampled(rng, 200)
    x = transformed(x, np.eye(DIM, DIM + 1) + rng.normal(0, 0.2, (DIM, DIM + 1)))

    def loss(flat):
        matrix = flat.reshape(DIM, DIM + 1)
        densities = norm.logpdf(x @ matrix[:, :-1].T + matrix[:, -1], gmm.means[labels], gmm.variances[labels] ** 0.5)
        return -densities.sum() - len(x) * np.linalg.slogdet(matrix[:, :-1])[1]

    expected = scipy.optimize.minimize(loss, np.eye(DIM, DIM + 1).ravel()).x.reshape(DIM, DIM + 1)
    np.testing.assert_allclose(fmllr(RowStats.of_frames(gmm, x, x, labels, np.ones(len(x)))), expected, atol=2e-3)


def test_a_known_distortion_is_undone_and_a_speaker_with_little_speech_is_left_alone():
    rng = np.random.default_rng(1)
    gmm, labels, x = sampled(rng, 20_000)
    heard = transformed(x, np.eye(DIM, DIM + 1) + rng.normal(0, 0.25, (DIM, DIM + 1)))
    sizes = {"much": 20_000, "little": 60, "scrap": 10}
    data = Dataset(Utterance(name, name, (), heard[:size]) for name, size in sizes.items())
    config = FmllrConfig(prior_frames=100, min_frames=50, max_minutes=9, silence_weight=0, iterations=1, passes=1)
    own = {name: labels[:size] for name, size in sizes.items()}
    found = speaker_transforms(gmm, Projection(DIM, 0, np.eye(DIM)), data, own, {}, config, Jobs())
    left = {name: np.abs(transformed(heard, matrix) - x).mean() for name, matrix in found.items()}
    assert left.keys() == {"much", "little"}
    assert left["much"] < 0.03 < left["little"] < np.abs(heard - x).mean()


def test_the_model_s_own_statistics_ask_for_no_change():
    gmm, _, _ = sampled(np.random.default_rng(2), 1)
    np.testing.assert_allclose(fmllr(RowStats.of_model(gmm, np.full(12, 30.0))), np.eye(DIM, DIM + 1), atol=1e-3)


def test_mllt_finds_the_axes_along_which_the_classes_are_diagonal():
    rng = np.random.default_rng(3)
    _, labels, x = sampled(rng, 40_000)
    mixing = np.eye(DIM) + rng.normal(0, 0.3, (DIM, DIM))
    x, total = (x @ mixing.T).astype(np.float32), np.eye(DIM)
    for _ in range(12):
        y = (x @ total.T).astype(np.float32)
        classes = [y[labels == max(pdf, 3)] for pdf in range(12)]
        gmm = Gmm.single(np.array([c.mean(axis=0) for c in classes]), np.array([c.var(axis=0) for c in classes]))
        ones = np.ones(len(y), np.float32)
        means = of_means(gmm, gmm.moments(y, labels))
        total = mllt(RowStats.of_frames(gmm, y, y, labels, ones), means) @ total
    undone = np.abs(total @ mixing)
    np.testing.assert_allclose(np.sort(undone / undone.max(axis=1, keepdims=True))[:, :-1], 0, atol=0.05)


def test_lda_equals_scipy_s_generalised_eigenvectors_and_survives_a_constant_feature():
    _, labels, x = sampled(np.random.default_rng(4), 3000)
    x = x.astype(float)
    counts, sums = np.bincount(labels), np.array([x[labels == pdf].sum(axis=0) for pdf in range(12)])
    centres = (sums / np.maximum(counts, 1)[:, None])[labels]
    _, vectors = scipy.linalg.eigh(np.cov(centres.T, bias=True), np.cov((x - centres).T, bias=True))
    assert np.abs(lda(counts, sums, x.T @ x, 2)) == pytest.approx(np.abs(vectors.T[::-1][:2]), abs=1e-3)
    assert np.isfinite(lda(counts, np.pad(sums, ((0, 0), (0, 1))), np.pad(x.T @ x, (0, 1)), 4)).all()
