"""The readings that the search tries for each letter: silence, what the G2P expects, and what the sound suggests."""

import numpy as np

from autolex.units.phones.readings import Readings
from autolex.units.phones.search import ABSENT, Options
from autolex.units.phones.sounds import Segments, Sounds

_EXPECTED = 4  # units from the G2P
_LEAST_EXPECTED = 0.003  # probability of such a unit
_SIMILAR = 2  # units that are drawn
_NEAREST = 8  # from so many that sound most like the present one
_LONG = 1.5  # times the mean length of a unit: a letter that may hold two
_FLOOR = 0.01  # added to any option's prior, so that the sound can start a rule that the G2P does not know yet


def propose(
    readings: Readings, priors: np.ndarray, segments: Segments, sounds: Sounds, rng: np.random.Generator
) -> Options:
    """``priors`` are the G2P's, (slots, PLACES, units)."""
    first = readings.units[:, :1]
    none = 0 * readings.units[:, :1]
    singles = np.hstack([none, first, _expected(priors[:, 0], rng), _similar(first, sounds, rng)])
    pairs = [_expected_pair(priors), _heard_pair(readings, segments, sounds, int(rng.integers(2)))]
    units = np.hstack([readings.units[:, None], np.dstack([singles, 0 * singles]), np.stack(pairs, axis=1)])
    for column in range(1, units.shape[1]):
        repeated = (units[:, :column] == units[:, column : column + 1]).all(axis=2).any(axis=1)
        units[repeated, column] = ABSENT
    chances = np.take_along_axis(priors, units.transpose(0, 2, 1), axis=2).prod(axis=1, dtype=float)
    return Options(units, np.log(chances + _FLOOR))


def _expected(priors: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    drawn = np.argsort(-np.log(priors + 1e-12) - 0.7 * rng.gumbel(size=priors.shape), axis=1)[:, :_EXPECTED]
    return np.where(np.take_along_axis(priors, drawn, axis=1) < _LEAST_EXPECTED, ABSENT, drawn)


def _similar(first: np.ndarray, sounds: Sounds, rng: np.random.Generator) -> np.ndarray:
    distances = sounds.distances()
    distances[:, 0] = np.inf
    nearest = np.argsort(distances, axis=1)[:, 1 : 1 + _NEAREST]
    ranks = (nearest.shape[1] * rng.random((len(first), _SIMILAR)) ** 2).astype(int)
    return np.where(first > 0, nearest[first, ranks], ABSENT)


def _expected_pair(priors: np.ndarray) -> np.ndarray:
    likely = priors[:, :, 1:].max(axis=2).prod(axis=1) >= _LEAST_EXPECTED
    return np.where(likely[:, None], priors[:, :, 1:].argmax(axis=2) + 1, ABSENT)


def _heard_pair(readings: Readings, segments: Segments, sounds: Sounds, place: int) -> np.ndarray:
    """For a long letter, its unit and in that place another: the one whose middle is most like that end of it."""
    count = len(readings.units)
    dim = len(sounds.variance)
    lengths = segments.moments[:, :, 0].sum(axis=1)
    spoken = segments.slots > 0
    usual = _LONG * lengths[spoken].mean()
    long = np.flatnonzero((np.bincount(segments.slots, lengths - usual, count) > 0) & readings.is_single)
    ends = np.zeros((count, 1 + dim), np.float32)
    np.add.at(ends, segments.slots, segments.moments[:, -place, : 1 + dim])
    middles = sounds.means[:, 1]
    heard = ends[long, 1:] / np.maximum(ends[long, :1], 1)
    scores = (heard / sounds.variance) @ middles.T - (middles**2 / sounds.variance).sum(axis=1) / 2
    scores[:, 0] = scores[np.arange(len(long)), readings.units[long, 0]] = -np.inf
    pairs = np.full_like(readings.units, ABSENT)
    pairs[long] = readings.units[long, :1]
    pairs[long, place] = scores.argmax(axis=1)
    return np.where((pairs > 0).all(axis=1, keepdims=True), pairs, ABSENT)
