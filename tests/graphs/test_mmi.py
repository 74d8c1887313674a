"""The graphs of LF-MMI, against enumerations of their label sequences."""

from collections import Counter
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from autolex.graphs.mmi import denominator_graph, numerator_graph
from tests.support import all_paths


def sequences(graph, frames, columns):
    """The summed probability of each sequence of leaves."""
    found = Counter()
    for arcs, score in all_paths(graph, np.zeros((frames, columns))):
        found[tuple((graph.labels[arcs[:-1]] - 1).tolist())] += np.exp(score)
    return found


@pytest.mark.parametrize("seed", range(20))
def test_the_numerator_has_each_timing_within_the_tolerance_once(seed):
    rng = np.random.default_rng(seed)
    starts, tolerance = np.cumsum(rng.integers(1, 4, 5)) - 5, int(rng.integers(3))
    ends = np.append(starts[1:], 99)
    expected = {
        places: 1
        for places in combinations_with_replacement(range(5), 6)
        if max(np.diff(places)) <= 1
        and all(starts[place] - tolerance <= frame < ends[place] + tolerance for frame, place in enumerate(places))
    }
    assert expected and sequences(numerator_graph(np.arange(5), starts, 6, tolerance), 6, 5) == expected


def test_units_that_are_crowded_into_one_frame_still_have_a_path():
    graph = numerator_graph(np.arange(5), np.array([0, 1, 1, 1, 2]), 5, 0)
    assert sequences(graph, 5, 5) == {(0, 1, 2, 3, 4): 1}


def test_the_denominator_is_the_bigram_and_has_the_leaf_that_was_never_seen():
    graph = denominator_graph([np.array([1, 2, 1]), np.array([1])], 4)
    start = np.array([3, 3, 1, 1]) / 8
    onward = np.array([[0, 2 / 3, 0, 1 / 3], [2 / 3, 0, 1 / 3, 0], [0, 1, 0, 0], [1, 0, 0, 0]]) + np.eye(4)
    expected = {(a, b, c): start[a] * onward[a, b] * onward[b, c] for a, b, c in product(range(4), repeat=3)}
    assert sequences(graph, 3, 4) == pytest.approx({leaves: p for leaves, p in expected.items() if p})
