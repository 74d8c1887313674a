from itertools import combinations

import numpy as np
import pytest
from dtaidistance import dtw_ndim
from scipy.cluster.hierarchy import cut_tree, linkage

from autolex.compute.jobs import Jobs
from autolex.graphs.runtime import Runtime
from autolex.scoring.units import count_matches
from autolex.units.clustering import cluster_segments
from autolex.units.dtw import References, all_pairs
from autolex.units.segmentation import boundaries, segmentation_features, spectral_change
from tests.synthetic import Voice


def sequences(seed, count):
    rng = np.random.default_rng(seed)
    return [rng.normal(size=(rng.integers(1, 14), 4)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(3))
def test_dtw_equals_dtaidistance_s(seed):
    items = sequences(seed, 50)
    expected = np.array([[dtw_ndim.distance(a, b, use_c=True) for b in items] for a in items])
    np.testing.assert_allclose(all_pairs(items, Jobs(2)), expected, atol=1e-3)
    np.testing.assert_allclose(References(items[:30]).distances(items[30:]), expected[30:, :30], atol=1e-3)


def groups(labels):
    return {frozenset(np.flatnonzero(labels == label)) for label in set(labels)}


@pytest.mark.parametrize("seed", range(3))
def test_clusters_equal_scipy_s_average_linkage(seed):
    items = sequences(seed, 40)
    distances = [dtw_ndim.distance(a, b, use_c=True) / np.sqrt(len(a) + len(b)) for a, b in combinations(items, 2)]
    tree = linkage(distances, "average")
    for count, labels in zip([3, 12], cluster_segments(items, [3, 12], 1000, Runtime()), strict=True):
        assert groups(labels) == groups(cut_tree(tree, count).ravel())


def test_segments_outside_the_sample_join_the_right_cluster():
    truth = np.arange(200) % 4
    items = [x + 6 * np.eye(4)[kind] for x, kind in zip(sequences(0, 200), truth, strict=True)]
    assert groups(cluster_segments(items, [4], 40, Runtime())[0]) == groups(truth)


def test_the_change_is_the_angle_weighted_by_energy():
    features = np.array([[0.5, np.cos(0.2 * t), np.sin(0.2 * t)] for t in range(30)])
    before, after = features[8:10].mean(axis=0), features[11:13].mean(axis=0)
    angle = np.arccos(before @ after / np.linalg.norm(before) / np.linalg.norm(after))
    assert spectral_change(features)[10] == pytest.approx(0.5 * angle)


def test_boundaries_fall_between_phones_and_a_higher_threshold_gives_fewer():
    speech = Voice().say(["dusk", "bad", "ski", "bus"])
    change = spectral_change(segmentation_features(speech.samples, 8000))
    found, truth = boundaries(change, 0.2)[1:-1], [round(phone.end / 80) for phone in speech.phones[:-1]]
    assert count_matches(found, truth) >= 0.85 * max(len(found), len(truth))
    assert boundaries(change, change.max()).tolist() == [0, len(change)]
