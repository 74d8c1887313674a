import numpy as np
import pytest
import torch
from scipy.special import logsumexp

from autolex.acoustic.base import span_scores
from autolex.acoustic.chunks import UNLABELLED, AugmentConfig, Chunks
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.dnn_training import train_dnn
from autolex.acoustic.muon import orthogonalised
from autolex.acoustic.network import DnnConfig
from autolex.engines import Runtime
from tests.support import config

PLAIN = AugmentConfig(0, 0, 0, 0)


def labelled(seed):
    """A frame's label shows only in the frame five places later, which takes a time-delay layer to reach."""
    utterances = np.random.default_rng(seed).normal(size=(20, 150, 4)).astype(np.float32)
    return [(x, (x[np.minimum(np.arange(150) + 5, 149), 0] > 0.6).astype(int)) for x in utterances]


def train(**changes):
    return train_dnn(labelled(0), 2, config(DnnConfig, "dnn", **{"epochs": 40, "augment": PLAIN, **changes}), Runtime())


@pytest.mark.parametrize("optimiser", ["muon", "adam"])
def test_the_network_learns_from_context_and_divides_by_the_priors(optimiser):
    network = Dnn.from_arrays(**train(optimiser=optimiser).arrays())
    x, labels = labelled(2)[0]
    posteriors = network.scores(x) + network.log_priors
    assert (posteriors.argmax(axis=1) == labels).mean() > 0.93
    np.testing.assert_allclose(logsumexp(posteriors, axis=1), 0, atol=1e-4)
    np.testing.assert_allclose(np.exp(network.log_priors), [0.726, 0.274], atol=0.03)
    np.testing.assert_allclose(span_scores(network, x, 1, 40), network.scores(x)[1:40], atol=1e-4)


def test_the_seed_fixes_the_network_and_l1_shrinks_it():
    first, again, sparse = (np.abs(train(l1=l1, optimiser="adam").weights[0]) for l1 in (0.0, 0.0, 0.01))
    assert (first == again).all() and sparse.mean() < first.mean() / 3


def test_labels_stay_with_their_frames_at_any_tempo():
    data = [(np.arange(n, dtype=np.float32)[:, None], np.arange(n)) for n in (90, 7, 200)]
    chunks = Chunks(data, splice=2, stride=3, margin=1, size=8, device=torch.device("cpu"))
    inputs, labels = chunks.batch(chunks.shuffled(np.random.default_rng(0)), AugmentConfig(0.3, 0, 0, 0))
    real = labels != UNLABELLED
    assert real.sum() > 60 and (inputs[1:-1, :, 2][real] == labels[real]).all()


def test_an_orthogonalised_step_is_near_the_polar_factor():
    matrix = torch.from_numpy(np.random.default_rng(0).normal(size=(40, 10)).astype(np.float32))
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    along = left.T @ orthogonalised(matrix, torch.float32) @ right.T
    assert 0.6 < along.diag().min() < along.diag().max() < 1.25 and (along - along.diag().diag()).abs().max() < 1e-3
