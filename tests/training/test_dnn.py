import numpy as np
import pytest
import torch
from scipy.special import logsumexp

from autolex.acoustic.base import span_scores
from autolex.acoustic.chunks import UNLABELLED, Chunks
from autolex.acoustic.dnn_config import AugmentConfig, DnnConfig
from autolex.acoustic.muon import BLOCK_ROWS, Muon
from autolex.graphs.runtime import Runtime
from autolex.training.dnn import train_dnn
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
    network = train(optimiser=optimiser)
    x, labels = labelled(2)[0]
    posteriors = network.scores(x) + network.log_priors
    assert (posteriors.argmax(axis=1) == labels).mean() > 0.93
    np.testing.assert_allclose(logsumexp(posteriors, axis=1), 0, atol=1e-4)
    np.testing.assert_allclose(np.exp(network.log_priors), [0.726, 0.274], atol=0.03)
    np.testing.assert_allclose(span_scores(network, x, 1, 40), network.scores(x)[1:40], atol=1e-4)


def test_the_seed_fixes_the_network_and_l1_shrinks_it():
    first, again, sparse = (
        np.abs(train(l1=l1, optimiser="adam").network.parameters["plain.0.weight"]) for l1 in (0.0, 0.0, 0.01)
    )
    assert (first == again).all() and sparse.mean() < first.mean() / 3


def test_labels_stay_with_their_frames_at_any_tempo():
    data = [(np.arange(n, dtype=np.float32)[:, None], np.arange(n)) for n in (90, 7, 200)]
    chunks = Chunks(data, splice=2, stride=3, margin=1, size=8, device=torch.device("cpu"))
    inputs, labels = chunks.batch(chunks.shuffled(np.random.default_rng(0)), AugmentConfig(0.3, 0, 0, 0))
    real = labels != UNLABELLED
    assert real.sum() > 60 and (inputs[1:-1, :, 2][real] == labels[real]).all()


@pytest.mark.skipif(not hasattr(torch.optim, "Muon"), reason="this torch has no Muon")
@pytest.mark.parametrize(("blocks", "rows", "columns"), [(1, 16, 25), (3, BLOCK_ROWS, 80), (2, 50, 12)])
def test_each_block_of_a_matrix_takes_the_steps_of_torchs_muon(blocks, rows, columns):
    torch.manual_seed(0)
    whole = torch.nn.Parameter(torch.randn(blocks * rows, columns))
    parts = [torch.nn.Parameter(part.clone()) for part in whole.detach().split(rows)]
    ours = Muon([whole], weight_decay=0.1)
    ours.param_groups[0]["lr"] = 1.0
    theirs = torch.optim.Muon(parts, 1.0, 0.1, momentum=0.9, ns_steps=4, adjust_lr_fn="match_rms_adamw")
    for _ in range(3):
        whole.grad = torch.randn_like(whole)
        for part, gradient in zip(parts, whole.grad.split(rows), strict=True):
            part.grad = gradient.clone()
        ours.step()
        theirs.step()
    assert (whole - torch.cat(parts)).square().mean().sqrt() < 0.02  # of steps that add up to about 0.4


def test_muon_steps_alike_in_all_rows_of_a_matrix_that_its_blocks_do_not_divide():
    matrix = torch.nn.Parameter(torch.zeros(2 * BLOCK_ROWS + 3, 100))
    matrix.grad = torch.from_numpy(np.random.default_rng(0).normal(size=matrix.shape).astype(np.float32))
    optimiser = Muon([matrix], weight_decay=0)
    optimiser.param_groups[0]["lr"] = 1.0
    optimiser.step()
    np.testing.assert_allclose(matrix.detach().square().mean(dim=1).sqrt(), 0.2, atol=0.06)
