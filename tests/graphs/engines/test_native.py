import numpy as np
import pytest

from autolex.acoustic.gmm import Gmm
from autolex.graphs.engines.native import NativeEngine
from autolex.graphs.fsa import FINAL, NEXT_STATE, NO_WORD, Fsa
from tests.graphs.engines.test_engines import chain
from tests.support import random_fsa


def test_a_search_that_overflows_the_trace_equals_plain_dynamic_programming():
    size, frames = 1500, 6000
    scores = np.random.default_rng(0).normal(size=(frames, 7)).astype(np.float32)
    best = np.full(size + 1, -np.inf)
    best[0] = 0
    for row in scores:
        taken = best[:-1] + row[np.arange(size) % 7]
        best = np.maximum(np.append(taken, -np.inf), np.append(-np.inf, taken))
    graph = chain(size)
    [path] = NativeEngine().best_paths([graph], [scores], np.inf)
    assert path.score == pytest.approx(best[-1])
    assert (graph.arcs[path.arcs[1:], 0] == graph.arcs[path.arcs[:-1], 1]).all()
    assert scores[np.arange(frames), graph.labels[path.arcs[:-1]] - 1].sum() == pytest.approx(best[-1], rel=1e-5)


@pytest.mark.parametrize("frames", [1, 15, 16, 17, 100])
def test_a_search_in_deferred_scores_equals_one_in_all_scores(frames):
    rng, engine = np.random.default_rng(frames), NativeEngine()
    gmm = Gmm(np.array([0, 1, 6, 15]), rng.uniform(0.1, 1, 15), rng.normal(size=(15, 4)), rng.uniform(0.5, 2, (15, 4)))
    features, graphs = rng.normal(size=(frames, 4)).astype(np.float32), [random_fsa(rng, arcs=25) for _ in range(8)]
    deferred, whole = (
        engine.best_paths(graphs, [scores] * 8, 10) for scores in (gmm.deferred_scores(features), gmm.scores(features))
    )
    assert any(whole)
    assert [path and path.score for path in deferred] == pytest.approx([path and path.score for path in whole])


def test_of_homophones_that_score_alike_the_first_in_the_graph_is_written():
    rng = np.random.default_rng(0)
    for _ in range(20):
        weights = -rng.integers(4, size=60)
        words = [(0, 1, 1, weight, weight, word, NEXT_STATE) for word, weight in enumerate(weights)]
        graph = Fsa.from_table(np.array([*words, (1, 2, FINAL, 0, 0, NO_WORD, NEXT_STATE)], float), 3)
        (path,) = NativeEngine().decode(graph, [np.zeros((1, 1), np.float32)], 10.0, 100)
        assert graph.words[path.arcs[0]] == weights.argmax()
