from dataclasses import replace

import numpy as np
import pytest

from autolex.graphs.engines.word_posteriors import PosteriorSearch
from autolex.graphs.fsa import FINAL
from tests.support import all_paths, random_fsa


def case(seed):
    """A graph in which every arc puts out its own number, and scores for it."""
    rng = np.random.default_rng(seed)
    graph = random_fsa(rng)
    return replace(graph, words=np.arange(len(graph.arcs), dtype=np.int32)), rng.normal(size=(4, 3)).astype(np.float32)


def table(found, graph, frames):
    dense = np.zeros((frames + 1, len(graph.arcs)))
    np.add.at(dense, (found.frames, found.words), found.weights)
    return dense


@pytest.mark.parametrize("seed", range(25))
def test_posteriors_are_those_of_all_paths_written_out(seed):
    graph, scores = case(seed)
    paths, found = all_paths(graph, scores), PosteriorSearch(graph, 0.5)(scores, np.inf, 100)
    assert (found is None) == (not paths)
    if found:
        expected = np.zeros((len(scores) + 1, len(graph.arcs)))
        for arcs, score in paths:
            takes = graph.labels[arcs] > 0
            expected[np.cumsum(takes) - takes, arcs] += np.exp(0.5 * score)
        expected /= expected[:, graph.labels == FINAL].sum()
        np.testing.assert_allclose(table(found, graph, len(scores)), expected, atol=2e-5)


def test_what_survives_pruning_still_takes_each_frame_once():
    changed = 0
    for graph, scores in map(case, range(25)):
        search = PosteriorSearch(graph, 1.0)
        if found := search(scores, 2.0, 2):
            pruned = table(found, graph, len(scores))
            np.testing.assert_allclose(pruned[:-1, graph.labels > 0].sum(axis=1), 1, atol=1e-3)
            changed += not np.allclose(pruned, table(search(scores, np.inf, 100), graph, len(scores)), atol=1e-3)
    assert changed >= 5
