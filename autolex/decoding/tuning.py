"""Choosing the LM weight, the word penalty and any rescorers' weights on dev's lattices.

The lattices give the errors at each point of a grid around the weights that they were made with. On a small dev set
that surface is jagged, or level over a tenfold range of weights, at whose low end any noise becomes words. Its lowest
point is then a matter of chance. So each point is weighed by

    exp(-errors / temperature) * prior

and the point nearest to the weighted mean is chosen. One error more or less hardly moves that mean, and on a level
surface it is the prior's. Dev is decoded again only if the choice is far from the lattices' own weights.

Where most words are wrong, the fewest word errors come from writing little, and only common words. That is the worse
draft, so wrong characters may count too.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from autolex.decoding.decoder import Decoder, Hypotheses
from autolex.features.dataset import Dataset
from autolex.model.system import Weights

_STEPS = (13, 7, 5, 3)  # along each axis of the grid: the most that keep it within _MOST_POINTS
_MOST_POINTS = 4000
_NEAR = 0.55  # of the reach
_MOST_DECODES = 6
_NOISE = 0.3  # what neighbouring points differ by, in square roots of the errors


@dataclass(frozen=True)
class Tuned:
    weights: Weights
    wer: float  # the weighted mean
    hypotheses: Hypotheses  # at the chosen weights
    errors: np.ndarray  # (utterances,) the same mean of each one's
    cost: float  # what was minimised: WER, and CER by its weight


class _Axis(NamedTuple):
    reach: float  # of the grid, to each side
    mean: float  # of the prior
    spread: float  # the prior's standard deviation


_LOG_LM_WEIGHT = _Axis(math.log(1.7), math.log(Weights().lm_weight), math.log(2.0))
_WORD_PENALTY = _Axis(3.0, 0.0, 3.0)
_RESCORER = _Axis(0.6, 0.3, 0.6)


class _Space:
    """A point is the logarithm of the LM weight, and then each other weight divided by the LM weight."""

    def __init__(self, rescorers: Sequence[str]) -> None:
        self.rescorers = rescorers
        self.reach, self.mean, self.spread = np.array([_LOG_LM_WEIGHT, _WORD_PENALTY, *[_RESCORER] * len(rescorers)]).T
        axes = len(self.reach)
        steps = next((steps for steps in _STEPS if steps**axes <= _MOST_POINTS), _STEPS[-1])
        self.grid = self.reach * np.array(list(product(np.linspace(-1, 1, steps), repeat=axes)))

    def point(self, weights: Weights) -> np.ndarray:
        others = [weights.word_penalty, *(weights.rescorers[name] for name in self.rescorers)]
        return np.array([math.log(weights.lm_weight), *(weight / weights.lm_weight for weight in others)])

    def weights(self, point: np.ndarray) -> Weights:
        lm_weight = math.exp(point[0])
        word_penalty, *others = (round(relative * lm_weight, 2) for relative in point[1:].tolist())
        return Weights(round(lm_weight, 2), word_penalty, dict(zip(self.rescorers, others, strict=True)))

    def shares(self, points: np.ndarray, errors: np.ndarray) -> np.ndarray:
        temperature = max(1.0, _NOISE * math.sqrt(errors.min()))
        costs = errors / temperature + (((points - self.mean) / self.spread) ** 2).sum(axis=1) / 2
        shares = np.exp(costs.min() - costs)
        return shares / shares.sum()


def search_weights(errors: Callable[[Weights, list[Weights]], np.ndarray], start: Weights) -> tuple[Weights, float]:
    """The chosen weights, and the mean of the errors around them. ``errors`` decodes once, and counts for many."""
    space = _Space(list(start.rescorers))
    centre = space.point(start)
    for _ in range(_MOST_DECODES):
        points = centre + space.grid
        counts = errors(space.weights(centre), [space.weights(point) for point in points])
        shares = space.shares(points, counts)
        distances = (((space.grid - shares @ space.grid) / space.reach) ** 2).sum(axis=1)
        step = space.grid[distances.argmin()]
        centre = centre + step
        if (np.abs(step) <= _NEAR * space.reach).all():
            break
    return space.weights(centre), float(shares @ counts)


def _starting_weights(decoder: Decoder) -> Weights:
    """The decoder's own, with one for each rescorer that adds a score."""
    weights = decoder.weights
    plain = replace(weights, rescorers={}).scales
    names = [rescorer.name for rescorer in decoder.rescorers if rescorer.name not in plain]
    usual = _RESCORER.mean * weights.lm_weight
    return replace(weights, rescorers={name: weights.rescorers.get(name, usual) for name in names})


def tune(
    decoder: Decoder, dev: Dataset, references: Mapping[str, Sequence[str]], unscored: str = "", cer_weight: float = 0.0
) -> Tuned:
    """``search_weights`` from the decoder's own. The word ``unscored`` is no insertion."""
    grid: list[Weights] = []  # the latest
    winners: dict[str, list[tuple[int, ...]]] = {}  # each utterance's word ids at each of its points
    counts = np.zeros(0)  # (utterances, points, 2): the errors in words and in characters
    num_words = max(1, sum(len(references[u.id]) for u in dev))
    num_characters = max(1, sum(len(" ".join(references[u.id])) for u in dev))
    costs = np.array([1, cer_weight * num_words / num_characters])

    def errors(centre: Weights, points: list[Weights]) -> np.ndarray:
        nonlocal grid, winners, counts
        grid = points
        names = list(centre.scales)
        scales = np.array([list(weights.scales.values()) for weights in points])
        found = replace(decoder, weights=centre).lattices(dev, lambda lattice, _: lattice.best_words(names, scales))
        winners = dict(found)
        counts = np.array([counted(references[u.id], winners.get(u.id, [()] * len(grid))) for u in dev])
        return counts.sum(axis=0) @ costs

    def counted(reference: Sequence[str], hypotheses: list[tuple[int, ...]]) -> list[tuple[int, int]]:
        heard = {ids: [word for word in decoder.spelled(ids) if word != unscored] for ids in set(hypotheses)}
        distances = {ids: _distances(reference, words) for ids, words in heard.items()}
        return [distances[ids] for ids in hypotheses]

    weights, cost = search_weights(errors, _starting_weights(decoder))
    chosen = grid.index(weights)
    hypotheses = {id: decoder.spelled(own[chosen]) for id, own in winners.items()}
    space = _Space(list(weights.rescorers))
    shares = space.shares(np.array(list(map(space.point, grid))), counts.sum(axis=0) @ costs)
    word_errors = counts[:, :, 0]
    wer = 100 * float(shares @ word_errors.sum(axis=0)) / num_words
    return Tuned(weights, wer, hypotheses, word_errors @ shares, 100 * cost / num_words)


def _distances(reference: Sequence[str], words: Sequence[str]) -> tuple[int, int]:
    return Levenshtein.distance(reference, words), Levenshtein.distance(" ".join(reference), " ".join(words))
