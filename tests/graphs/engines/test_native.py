import numpy as np
import pytest

from autolex.graphs.engines.native import NativeEngine
from tests.graphs.engines.test_engines import chain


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
