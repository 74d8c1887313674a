import math

import pytest

from autolex.decoding.tuning import search_weights
from autolex.system import Weights


@pytest.mark.parametrize(("lm_weight", "nats"), [(4.2, 5), (26.4, -3), (12, 0)])
def test_the_search_reaches_an_optimum_far_from_its_start(lm_weight, nats):
    def wer(weights):
        return (
            20 * math.log(weights.lm_weight / lm_weight) ** 2 + (weights.word_penalty / weights.lm_weight - nats) ** 2
        )

    found, _ = search_weights(wer, Weights())
    assert (found.lm_weight, found.word_penalty) == pytest.approx((lm_weight, nats * lm_weight), rel=0.01)
