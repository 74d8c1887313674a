"""Choosing the LM weight and the word penalty on dev's lattices.

The lattices give the errors at each point of a grid around the weights that they were made with. On a small dev set
that surface is jagged, or level over a tenfold range of weights, at whose low end any noise becomes words. Its lowest
point is then a matter of chance. So each point is weighed by

    exp(-errors / temperature) * prior

and the point nearest to the weighted mean is chosen. One error more or less hardly moves that mean, and on a level
surface it is the prior's. Dev is decoded again only if the choice is far from the lattices' own weights.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from autolex.decoding.decoder import Decoder, Hypotheses
from autolex.features.dataset import Dataset
from autolex.graphs.lattices.lattice import part_weights
from autolex.model.system import Weights

# A point is the logarithm of the LM weight, and the penalty divided by that weight: in the language model's terms.
_REACH = np.array([math.log(1.7), 3.0])  # of the grid, to each side
_SPREAD = np.array([math.log(2.0), 3.0])  # the prior's standard deviations
_STEPS = np.linspace(-1, 1, 13)
_GRID = _REACH * np.array([(i, j) for i in _STEPS for j in _STEPS])
_NEAR = 0.55  # of the reach
_MOST_DECODES = 6
_NOISE = 0.3  # what neighbouring points differ by, in square roots of the errors


@dataclass(frozen=True)
class Tuned:
    weights: Weights
    wer: float  # the weighted mean
    hypotheses: Hypotheses  # at the chosen weights
    errors: np.ndarray  # (utterances,) the same mean of each one's


def _point(weights: Weights) -> np.ndarray:
    return np.array([math.log(weights.lm_weight), weights.word_penalty / weights.lm_weight])


def _weights(point: np.ndarray) -> Weights:
    lm_weight = math.exp(point[0])
    return Weights(round(lm_weight, 2), round(float(point[1]) * lm_weight, 2))


def search_weights(errors: Callable[[Weights, list[Weights]], np.ndarray], start: Weights) -> tuple[Weights, float]:
    """The chosen weights, and the mean of the errors around them. ``errors`` decodes once, and counts for many."""
    centre = _point(start)
    for _ in range(_MOST_DECODES):
        points = centre + _GRID
        counts = errors(_weights(centre), [_weights(point) for point in points])
        shares = _shares(points, counts)
        step = _GRID[(((_GRID - shares @ _GRID) / _REACH) ** 2).sum(axis=1).argmin()]
        centre = centre + step
        if (np.abs(step) <= _NEAR * _REACH).all():
            break
    return _weights(centre), float(shares @ counts)


def _shares(points: np.ndarray, errors: np.ndarray) -> np.ndarray:
    temperature = max(1.0, _NOISE * math.sqrt(errors.min()))
    costs = errors / temperature + (((points - _point(Weights())) / _SPREAD) ** 2).sum(axis=1) / 2
    shares = np.exp(costs.min() - costs)
    return shares / shares.sum()


def tune(decoder: Decoder, dev: Dataset, references: Mapping[str, Sequence[str]], unscored: str = "") -> Tuned:
    """``search_weights`` from the decoder's own. The word ``unscored`` is no insertion."""
    grid: list[Weights] = []  # the latest
    winners: dict[str, list[tuple[int, ...]]] = {}  # each utterance's word ids at each of its points
    counts = np.zeros(0)  # (utterances, points)

    def errors(centre: Weights, points: list[Weights]) -> np.ndarray:
        nonlocal grid, winners, counts
        grid, rows = points, np.array([part_weights(**vars(weights)) for weights in points])
        winners = dict(replace(decoder, weights=centre).lattices(dev, lambda lattice: lattice.best_words(rows)))
        counts = np.array([counted(references[u.id], winners.get(u.id, [()] * len(grid))) for u in dev])
        return counts.sum(axis=0)

    def counted(reference: Sequence[str], hypotheses: list[tuple[int, ...]]) -> list[int]:
        heard = {ids: [word for word in decoder.spelled(ids) if word != unscored] for ids in set(hypotheses)}
        distances = {ids: Levenshtein.distance(reference, words) for ids, words in heard.items()}
        return [distances[ids] for ids in hypotheses]

    weights, mean_errors = search_weights(errors, decoder.weights)
    wer = 100 * mean_errors / max(1, sum(len(references[u.id]) for u in dev))
    chosen, shares = grid.index(weights), _shares(np.array(list(map(_point, grid))), counts.sum(axis=0))
    return Tuned(weights, wer, {id: decoder.spelled(own[chosen]) for id, own in winners.items()}, counts @ shares)
