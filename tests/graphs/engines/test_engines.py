"""Every engine against brute force."""

import numpy as np
import pytest
from scipy.special import logsumexp

from autolex.graphs.engines.base import with_retries
from autolex.graphs.fsa import FINAL, NEXT_STATE, NO_WORD, Fsa
from tests.support import all_paths, random_fsa


def cases(seed, count=40):
    rng = np.random.default_rng(seed)
    graphs = [random_fsa(rng, arcs=rng.integers(3, 12)) for _ in range(count)]
    return graphs, [rng.normal(size=(rng.integers(1, 6), 3)).astype(np.float32) for _ in graphs]


def assert_best(path, graph, scores):
    paths = all_paths(graph, scores)
    if not paths:
        assert path is None
        return
    best = max(total for _, total in paths)
    assert path.score == pytest.approx(best, abs=1e-4)
    assert path.arcs.tolist() in [arcs for arcs, total in paths if total > best - 1e-4]


@pytest.mark.parametrize("seed", range(3))
def test_viterbi_equals_brute_force(engine, seed):
    graphs, scores = cases(seed)
    paths = engine.best_paths(graphs, scores, np.inf)
    assert 0 < paths.count(None) < len(paths) / 2
    for case in zip(paths, graphs, scores, strict=True):
        assert_best(*case)


def test_a_graph_of_more_states_than_16_bits_hold_is_searched_beside_a_small_one(engine):
    def far_end(skipped):
        rows = [(0, skipped + 1, 1, -1.0), (skipped + 1, skipped + 2, 2, -2.0), (skipped + 2, skipped + 3, FINAL, 0)]
        return Fsa.from_table(np.array([(*row, 0, NO_WORD, NEXT_STATE) for row in rows]), skipped + 4)

    graphs, scores = [far_end(70_000), far_end(0)], [np.array([[0.5, 0], [0, 0.25]], np.float32)] * 2
    for search in (engine.best_paths, engine.posteriors):
        assert [found.score for found in search(graphs, scores, np.inf)] == pytest.approx([-2.25, -2.25])


@pytest.mark.parametrize("seed", range(3))
def test_decode_with_a_wide_beam_equals_brute_force(engine, seed):
    graphs, scores = cases(seed, 8)
    for graph in graphs:
        for path, x in zip(engine.decode(graph, scores, 100.0, 1000), scores, strict=True):
            assert_best(path, graph, x)


@pytest.mark.parametrize("seed", range(3))
def test_forward_backward_equals_brute_force(engine, seed):
    graphs, scores = cases(seed)
    for result, graph, x in zip(engine.posteriors(graphs, scores, np.inf), graphs, scores, strict=True):
        paths = all_paths(graph, x)
        if not paths:
            assert result is None
            continue
        total = logsumexp([score for _, score in paths])
        expected, found = np.zeros((2, len(x), len(graph.arcs)))
        for arcs, score in paths:
            expected[np.arange(len(x)), [arc for arc in arcs if graph.labels[arc] > 0]] += np.exp(score - total)
        np.add.at(found, (result.frames, result.arcs), result.weights)
        assert result.score == pytest.approx(total, abs=1e-4)
        np.testing.assert_allclose(found, expected, atol=2e-4)


def chain(size):
    rows = [(i, i + step, i % 7 + 1) for i in range(size) for step in (0, 1)] + [(size, size + 1, FINAL)]
    return Fsa.from_table(np.array([(*row, 0, 0, NO_WORD, NEXT_STATE) for row in rows], float), size + 2)


def test_pruned_posteriors_still_add_up_to_one(engine):
    scores = 5 * np.random.default_rng(0).normal(size=(300, 7)).astype(np.float32)
    graph = chain(20)
    [result] = with_retries(lambda _, beam: engine.posteriors([graph], [scores], beam), 1, (20, 60, 200, np.inf))
    np.testing.assert_allclose(np.bincount(result.frames, result.weights), 1, atol=2e-3)


def test_a_path_lost_to_the_beam_is_found_by_a_retry(engine):
    dead_ends = [(source, state, 1) for state in range(2, 32) for source in (0, state)]  # all score better
    rows = [*dead_ends, (0, 1, 2), (1, 1, 2), (1, 32, FINAL)]
    graph = Fsa.from_table(np.array([(*row, 0, 0, NO_WORD, NEXT_STATE) for row in rows], float), 33)
    scores = np.tile(np.float32([0, -10]), (20, 1))
    assert engine.decode(graph, [scores], 5.0, 100) == [None]
    [path] = with_retries(lambda _, beam: engine.decode(graph, [scores], beam, 100), 1, (5.0, 500.0))
    assert path.score == pytest.approx(-200)
