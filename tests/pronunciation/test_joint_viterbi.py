from itertools import combinations, product

import numpy as np
import pytest

from autolex.pronunciation.joint_viterbi import joint_pronunciation, viterbi_2d


def best_alignment(scores, units):
    frames = len(scores)
    return max(
        scores[np.arange(frames), np.repeat(units, np.diff([0, *cuts, frames]))].sum()
        for cuts in combinations(range(1, frames), len(units) - 1)
    )


@pytest.mark.parametrize("seed", range(25))
def test_two_dimensional_viterbi_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    a, b = (rng.normal(size=(rng.integers(1, 7), 3)).astype(np.float32) for _ in range(2))
    penalty = rng.uniform(0, 1)
    totals = {
        units: best_alignment(a, units) + best_alignment(b, units) - penalty * length
        for length in range(1, min(len(a), len(b)) + 1)
        for units in product(range(3), repeat=length)
    }
    units, bounds, total = viterbi_2d(a, b, penalty)
    assert total == pytest.approx(max(totals.values()), abs=1e-4)
    assert tuple(units) == max(totals, key=totals.get)
    along = sum(x[np.arange(len(x)), np.repeat(units, np.diff(bounds[:, i]))].sum() for i, x in enumerate((a, b)))
    assert along - penalty * len(units) == pytest.approx(total, abs=1e-4)


def test_many_noisy_recordings_give_what_none_gives_alone():
    rng, truth = np.random.default_rng(0), [3, 17, 5, 3, 11, 8]
    recordings = []
    for _ in range(20):
        units = np.repeat(truth, rng.integers(3, 8, len(truth)))
        recordings.append((rng.normal(size=(len(units), 40)) + 1.3 * np.eye(40)[units]).astype(np.float32))
    assert joint_pronunciation(recordings, 1.0) == truth
    assert truth not in [joint_pronunciation([x], 1.0) for x in recordings]
