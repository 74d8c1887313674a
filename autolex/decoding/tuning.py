"""Choosing the LM weight and the word penalty on dev.

The search climbs a grid that has no edges. Dev sets are small and their error counts jagged, so a point
is judged by the mean over itself and its four neighbours. They can also be level over a tenfold range of weights,
at whose low end any noise becomes words. So each step away from the usual weights has to pay a toll in errors.
"""

import math
from collections.abc import Callable
from functools import cache, partial

from autolex.decoding.decoder import Decoder, Hypotheses
from autolex.features.dataset import Dataset
from autolex.model.system import Weights

Point = tuple[int, int]
_RATIO = 1.3  # between neighbouring LM weights
_MAX_MOVES = 12


def _weights(point: Point) -> Weights:
    """The penalty moves in steps of the LM weight: one nat in the language model's terms."""
    lm_weight = round(Weights().lm_weight * _RATIO ** point[0], 2)
    return Weights(lm_weight, round(point[1] * lm_weight, 2))


def _around(point: Point) -> list[Point]:
    i, j = point
    return [point, (i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]


def search_weights(wer: Callable[[Weights], float], start: Weights, toll: float = 0) -> tuple[Weights, float]:
    """The weights at a local minimum of the smoothed WER plus a ``toll`` a step, and that smoothed WER."""

    @cache
    def raw(point: Point) -> float:
        return wer(_weights(point))

    def smoothed(point: Point) -> float:
        return sum(map(raw, _around(point))) / 5

    def cost(measure: Callable[[Point], float], point: Point) -> float:
        return measure(point) + toll * (abs(point[0]) + abs(point[1]))

    steps = math.log(start.lm_weight / Weights().lm_weight, _RATIO)
    point = (round(steps), round(start.word_penalty / start.lm_weight))
    for _ in range(_MAX_MOVES):
        # Only a neighbour that is better than the mean here is worth three more decodes.
        here = cost(smoothed, point)
        hopeful = sorted((near for near in _around(point)[1:] if cost(raw, near) < here), key=partial(cost, raw))
        better = next((near for near in hopeful if cost(smoothed, near) < here), None)
        if better is None:
            break
        point = better
    return _weights(point), smoothed(point)


def tune(
    decoder: Decoder, dev: Dataset, error_rate: Callable[[Hypotheses], float], toll: float = 0
) -> tuple[Weights, float]:
    """``search_weights`` from the decoder's own weights. The acoustic scores are computed once."""
    scores = decoder.kept_scores(dev)
    return search_weights(lambda weights: error_rate(decoder.decode_scores(scores, weights)), decoder.weights, toll)
