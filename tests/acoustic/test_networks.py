"""What decoding runs, against torch's own forward pass and against the scores that earlier releases gave."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import torch

from autolex.acoustic.chain import SCALE, Chain, ChainArchitecture
from autolex.acoustic.chunks import spliced
from autolex.acoustic.dnn import Dnn, TdnnArchitecture
from autolex.base.errors import AutolexError
from autolex.model.files import read_model
from tests.support import STORED, random_network, unpacked

CHAIN = ChainArchitecture(4, 2, 3, (9, 7), 2, 3, 1, 5, reads_mixture=False)
TDNN = TdnnArchitecture(4, 1, 2, (6,), 2, 5)
PRIORS = np.random.default_rng(0).normal(size=5).astype(np.float32)


def features(frames, dim=4):
    return np.random.default_rng(0).normal(size=(frames, dim)).astype(np.float32)


def in_torch(network, *inputs):
    module = network.architecture.module().eval()
    module.load_arrays(network.parameters)
    with torch.no_grad():
        return module(*inputs)


@pytest.mark.parametrize("frames", [1, 2, 3, 40, 500])
@pytest.mark.parametrize("reads_mixture", [False, True])
def test_an_lfmmi_network_scores_as_torch_does(frames, reads_mixture):
    network, x = random_network(replace(CHAIN, reads_mixture=reads_mixture)), features(frames, 4 + 9 * reads_mixture)
    padded = torch.from_numpy(np.pad(x, ((1, 1 + -frames % 3), (0, 0)), mode="edge"))
    mixture = padded[2::3, None, 4:] if reads_mixture else None
    scores, logits = in_torch(network, spliced(padded[None, :, :4], 2, 3), mixture)
    expected = SCALE * (0.75 * scores[:, 0].numpy() + 0.25 * (logits[:, 0].log_softmax(dim=1).numpy() - PRIORS))
    found = Chain(network, PRIORS, 0.25).scores(x)
    np.testing.assert_allclose(found, expected - expected.max(axis=1, keepdims=True), atol=1e-3)


@pytest.mark.parametrize("frames", [1, 2, 7, 1361, 3000])
def test_a_cross_entropy_network_scores_each_frame_as_torch_does_that_frame_alone(frames):
    network, x = random_network(TDNN), features(frames)
    windows = np.clip(np.arange(frames)[:, None] + np.arange(-5, 6), 0, frames - 1)
    [logits] = in_torch(network, spliced(torch.from_numpy(x[windows]), 1, 2))
    np.testing.assert_allclose(Dnn(network, PRIORS).scores(x), logits.log_softmax(dim=1).numpy() - PRIORS, atol=1e-4)


@pytest.mark.parametrize(("kind", "architecture"), [(Chain, CHAIN), (Dnn, TDNN)])
def test_a_transform_folds_into_the_first_layer(kind, architecture):
    model, rng = kind(random_network(architecture), PRIORS), np.random.default_rng(1)
    x, rotation, offset = features(20), rng.normal(size=(4, 4)), rng.normal(size=4)
    expected = model.scores(x @ rotation.T + offset)
    np.testing.assert_allclose(model.reading_transformed(rotation, offset).scores(x), expected, atol=1e-2)


def test_threads_and_workers_get_the_same_scores():
    model = Chain(random_network(CHAIN), PRIORS)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(model.scores, [features(300)] * 8))
    expected = pickle.loads(pickle.dumps(model)).scores(features(300))
    assert all(np.array_equal(own, expected) for own in found)


def test_a_graph_must_fit_its_architecture_and_its_parameters():
    network = random_network(TDNN)
    network.check("here")
    without = {name: array for name, array in network.parameters.items() if name != "plain.0.bias"}
    for changes in [
        {"architecture": replace(TDNN, num_pdfs=6)},
        {"architecture": replace(TDNN, dim=5)},
        {"parameters": without},
        {"parameters": {**without, "plain.0.bias": np.zeros(7, np.float32)}},
        {"parameters": {**without, "plain.0.bias": np.full(6, np.nan, np.float32)}},
        {"graph": network.graph[:-40]},
    ]:
        with pytest.raises(AutolexError, match="here: the network is damaged"):
            replace(network, **changes).check("here")


def test_the_networks_of_earlier_formats_score_as_they_did(tmp_path):
    for name, expected in np.load(unpacked("release4.tar.gz", tmp_path) / "scores.npz").items():
        model = read_model(STORED / name if name.startswith("format") else tmp_path / "work/exp" / name)
        np.testing.assert_allclose(model.system.acoustic.scores(features(31, model.aligner.dim)), expected, atol=2e-3)
