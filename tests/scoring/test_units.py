import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from autolex.features.dataset import Span, runs
from autolex.scoring.units import count_matches, measure_units


@pytest.mark.parametrize("seed", range(10))
def test_boundary_matching_is_a_maximum_matching(seed):
    rng = np.random.default_rng(seed)
    a, b = (np.sort(rng.choice(60, size, replace=False)) for size in (20, 12))
    near = np.abs(a[:, None] - b) <= 2
    assert count_matches(a, b) == near[linear_sum_assignment(near, maximize=True)].sum()


def test_measures_worked_out_on_paper():
    # Four equal units, two in each of two phones: I = 1 bit, H = 2 and 1. The last ten frames have no phone.
    measures = measure_units([(runs(np.repeat([0, 1, 2, 3, 0], 10)), [Span("a", 0, 20), Span("b", 20, 40)])])
    assert (measures.nmi, measures.purity) == pytest.approx((2 / 3, 1))
    assert measures.boundaries == pytest.approx((1 / 3, 1, 1 / 2))


def test_units_that_say_nothing():
    measures = measure_units([(runs(np.arange(40) // 5 % 2), runs(np.arange(40) // 20))])
    assert (measures.nmi, measures.purity) == pytest.approx((0, 0.5), abs=1e-9)
