import numpy as np
from scipy.special import logsumexp

from autolex.acoustic.base import span_scores
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.dnn_training import DnnConfig, train_dnn
from tests.support import config


def labelled(seed):
    """A frame's label shows only in the frame two places later."""
    utterances = np.random.default_rng(seed).normal(size=(20, 150, 4)).astype(np.float32)
    return [(x, (x[np.minimum(np.arange(150) + 2, 149), 0] > 0.6).astype(int)) for x in utterances]


def train(**changes):
    return train_dnn(labelled(0), labelled(1), 2, config(DnnConfig, "dnn", **changes), seed=0, threads=1)


def test_the_network_learns_from_context_and_divides_by_the_priors():
    network = Dnn.from_arrays(**train().arrays())
    x, labels = labelled(2)[0]
    posteriors = network.scores(x) + network.log_priors
    assert (posteriors.argmax(axis=1) == labels).mean() > 0.93
    np.testing.assert_allclose(logsumexp(posteriors, axis=1), 0, atol=1e-4)
    np.testing.assert_allclose(np.exp(network.log_priors), [0.726, 0.274], atol=0.03)
    np.testing.assert_allclose(span_scores(network, x, 1, 40), network.scores(x)[1:40], atol=1e-4)


def test_the_seed_fixes_the_network_and_l1_shrinks_it():
    first, again, sparse = (np.abs(train(l1=l1).weights[0]) for l1 in (0.0, 0.0, 0.01))
    assert (first == again).all() and sparse.mean() < first.mean() / 3
