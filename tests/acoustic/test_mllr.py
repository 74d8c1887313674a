from dataclasses import replace

import numpy as np
import pytest

from autolex.acoustic.mllr import MeanStats, MllrConfig, adapted_means
from autolex.decoding.adaptation import decode_adapted
from autolex.decoding.decoder import Decoder
from autolex.features.dataset import Dataset
from autolex.scoring.wer import score
from tests.support import config

SETTINGS = MllrConfig(iterations=1, min_frames=500, prior_frames=1)


def sampled(full, classes, frames=400):
    """Stats of frames drawn around transformed means, and those means. ``classes`` gives each one's transform."""
    rng = np.random.default_rng(0)
    means = rng.normal(size=(len(classes), 4)) + 6 * classes[:, None]
    transforms = np.eye(4, 5) + 0.3 * rng.normal(size=(3, 4, 5))
    moved = np.einsum("gij,gj->gi", transforms[classes], np.column_stack([means, np.ones(len(means))]))
    roots = rng.uniform(0.5, 1.5, (len(means), 4, 1)) * (np.eye(4) + 0.5 * full * np.tri(4, k=-1))
    sums = frames * moved + np.einsum("gij,gjt->gi", roots, rng.normal(size=(len(means), 4, frames)))
    precisions = np.linalg.inv(roots @ roots.transpose(0, 2, 1))
    precisions = precisions if full else np.diagonal(precisions, axis1=1, axis2=2)
    return MeanStats(means, precisions, np.full(len(means), frames), sums, classes == 0), moved


@pytest.mark.parametrize("full", [False, True])
def test_known_transforms_of_silence_and_speech_are_recovered(full):
    stats, moved = sampled(full, np.repeat([0, 1], 40))
    unseen = np.arange(80) % 4 == 0  # these Gaussians move only through the transform
    stats = replace(stats, occupancy=stats.occupancy * ~unseen, sums=stats.sums * ~unseen[:, None])
    np.testing.assert_allclose(adapted_means(stats, SETTINGS, tree=False), moved, atol=0.15)


def test_the_tree_finds_a_third_class_unless_frames_are_too_few():
    stats, moved = sampled(False, np.repeat([0, 1, 2], 40))

    def error(min_frames, tree):
        return np.abs(adapted_means(stats, replace(SETTINGS, min_frames=min_frames), tree) - moved).max()

    assert error(15_000, True) < 0.15 < 1 < error(15_000, False)
    assert error(17_000, True) > 1


@pytest.mark.parametrize("full", [False, True])
def test_without_frames_the_means_stay(full):
    stats, _ = sampled(full, np.array([1, 1]), frames=0)
    np.testing.assert_allclose(adapted_means(stats, SETTINGS, tree=True), stats.means)


def test_adaptation_repairs_a_mismatched_speaker(monophones, evaluator):
    offset = np.random.default_rng(0).normal(0, 1.4, 45).astype(np.float32)
    data = Dataset(replace(u, source=u.features + offset) for u in evaluator.dev)
    decoder = Decoder.of(monophones, evaluator.lm, evaluator.config, evaluator.runtime)
    references = {u.id: u.words for u in data}
    before = score(references, decoder.decode(data)).errors
    assert score(references, decode_adapted(decoder, monophones, data, config(MllrConfig, "mllr"))).errors < before / 2
