import math

import pytest

from autolex.decoding.tuning import search_weights
from autolex.model.system import Weights


@pytest.mark.parametrize(("lm_weight", "nats"), [(4.2, 5), (26.4, -3), (12, 0)])
def test_the_search_reaches_an_optimum_far_from_its_start(lm_weight, nats):
    def wer(weights):
        return (
            20 * math.log(weights.lm_weight / lm_weight) ** 2 + (weights.word_penalty / weights.lm_weight - nats) ** 2
        )

    found, _ = search_weights(wer, Weights())
    assert (found.lm_weight, found.word_penalty) == pytest.approx((lm_weight, nats * lm_weight), rel=0.01)


def test_a_toll_stops_the_search_on_a_gentle_slope_but_not_on_a_steep_one():
    def slope(steepness):
        return lambda weights: steepness * abs(math.log(weights.lm_weight / 2.5, 1.3))

    gentle, steep = (search_weights(slope(steepness), Weights(), toll=0.5)[0] for steepness in (0.3, 3))
    assert gentle == Weights() and steep.lm_weight == pytest.approx(2.5, rel=0.01)
    assert search_weights(slope(0.3), Weights())[0] == steep
