from itertools import product

import numpy as np
import pytest

from autolex.graphs.engines.banded import Chain, chain_posteriors


def random_case(rng, states, frames):
    return Chain(rng.integers(3, size=states), rng.uniform(0.1, 1, (3, states))), rng.uniform(0.1, 2, (frames, 3))


@pytest.mark.parametrize("seed", range(5))
def test_posteriors_and_score_equal_the_sum_over_all_paths(seed):
    chain, likelihoods = random_case(np.random.default_rng(seed), states=6, frames=5)
    by_state = np.zeros((5, 6))
    for start, *moves in product(range(2), *[range(3)] * 4):
        path = np.cumsum([start, *moves])
        if path[-1] < 6:
            weight = 0.5 * chain.entries[moves, path[1:]].prod() * likelihoods[range(5), chain.columns[path]].prod()
            by_state[range(5), path] += weight
    found, total = chain_posteriors(chain, likelihoods, width=6), by_state[0].sum()
    assert found.score == pytest.approx(np.log(total))
    np.testing.assert_allclose(found.columns, by_state @ np.eye(3)[chain.columns] / total, atol=1e-6)
    assert found.states.tolist() == by_state.argmax(axis=1).tolist()


def test_a_narrow_band_follows_a_clear_path_as_the_whole_chain_does():
    rng = np.random.default_rng(0)
    chain = Chain(rng.integers(20, size=400), np.tile([[0.7], [0.3], [0.0]], 400))
    path = np.repeat(np.arange(400), rng.integers(2, 6, size=400))
    likelihoods = 1 + 50 * np.eye(20)[chain.columns[path]]
    narrow, whole = (chain_posteriors(chain, likelihoods, width) for width in (32, 400))
    np.testing.assert_allclose(narrow.columns, whole.columns, atol=1e-5)
    assert (narrow.states == path).mean() > 0.9
