"""What each unit sounds like between any two others: a diagonal Gaussian a state, whose mean follows the neighbours.

    mean(unit, state, left, right) = A[unit, state] · (1, z[left], z[right])

z is a unit's own sound in a few principal components. Each A is a ridge regression, drawn towards one that all units
share. Unlike a tree, this gives a fair score to a unit in a context where it has never been heard.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from autolex.compute.kernels import vector_kernel
from autolex.lang.g2p import PLACES
from autolex.units.phones.readings import STATES, Readings, Recordings

_COMPONENTS = 14
_RIDGE = 30.0  # frames
_PRIOR_FRAMES = 20  # of the pooled variance in a state's own
_FULL_WEIGHT = 12  # recordings of a word. Beyond, its weight grows with their square root
_PAUSE_WEIGHT = 0.3
_LEAST_WEIGHT = 1 / 3  # lighter segments are sampled instead


class Segments(NamedTuple):
    """A sample of the spoken units."""

    slots: np.ndarray  # (segments,)
    units: np.ndarray  # (segments, 3): the left neighbour, the unit, the right neighbour
    weights: np.ndarray  # (segments,)
    moments: np.ndarray  # (segments, STATES, 1 + 2 dim)


class Statistics(NamedTuple):
    """Of each unit and state. With p = (1, z[left], z[right]), sums over the frames x."""

    pp: np.ndarray  # (units, STATES, terms, terms)
    px: np.ndarray  # (units, STATES, terms, dim)
    xx: np.ndarray  # (units, STATES, dim)

    @property
    def frames(self) -> np.ndarray:
        return self.pp[..., 0, 0]

    def pooled(self, a: np.ndarray, b: np.ndarray) -> "Statistics":
        return Statistics(*(sums[a] + sums[b] for sums in self))


class Tables(NamedTuple):
    """For the search. A row is ``STATES * unit + state``."""

    by_left: np.ndarray  # (rows, units, dim). A mean is the sum of one of these
    by_right: np.ndarray  # and one of these
    precisions: np.ndarray  # (rows, dim), halved
    constants: np.ndarray  # (rows,)
    log_stay: np.ndarray  # (rows,)
    log_leave: np.ndarray  # (rows,)


def sample_segments(recordings: Recordings, readings: Readings, rng: np.random.Generator) -> Segments:
    """Frequent words count for less than their share, or they would get units of their own."""
    places = recordings.filled_places(readings)
    slots = recordings.slots[places // PLACES]
    units = readings.units[slots, places % PLACES]
    weights = np.where(slots > 0, np.sqrt(np.minimum(1, _FULL_WEIGHT / recordings.uses[slots])), _PAUSE_WEIGHT)
    kept = rng.random(len(places)) * _LEAST_WEIGHT < weights
    triples = np.column_stack([np.roll(units, 1), units, np.roll(units, -1)])
    moments = state_moments(recordings.features, readings.starts.ravel(), places[kept])
    return Segments(slots[kept], triples[kept], np.maximum(weights[kept], _LEAST_WEIGHT).astype(np.float32), moments)


@vector_kernel
def state_moments(features: np.ndarray, starts: np.ndarray, places: np.ndarray) -> np.ndarray:
    """(places, STATES, 1 + 2 dim): the frames, their sum and the sum of their squares."""
    dim = features.shape[1]
    moments = np.zeros((len(places), STATES, 1 + 2 * dim), np.float32)
    for index, place in enumerate(places):
        for state in range(STATES):
            row = moments[index, state]
            for frame in range(starts[STATES * place + state], starts[STATES * place + state + 1]):
                x = features[frame]
                row[0] += 1
                for k in range(dim):
                    row[1 + k] += x[k]
                    row[1 + dim + k] += x[k] * x[k]
    return moments


@dataclass(frozen=True, eq=False)
class Sounds:
    counts: np.ndarray  # (units,) weighted segments
    means: np.ndarray  # (units, STATES, dim) over all contexts
    variance: np.ndarray  # (dim,) around those
    components: np.ndarray  # (units, components): z
    statistics: Statistics

    @classmethod
    def of(cls, segments: Segments, num_units: int) -> "Sounds":
        dim = segments.moments.shape[2] // 2
        members = [np.flatnonzero(segments.units[:, 1] == unit) for unit in range(num_units)]
        totals = np.array([np.tensordot(segments.weights[own], segments.moments[own], 1) for own in members], float)
        frames, sums, squares = np.split(totals, [1, 1 + dim], axis=2)
        counts = np.array([segments.weights[own].sum() for own in members]) + 1e-3
        means = sums / (frames + 1e-3)
        variance = (squares - sums * means).sum(axis=(0, 1)) / frames.sum() + 1e-6
        z = _principal_components((means / np.sqrt(variance)).reshape(num_units, -1), counts)
        pp, px = zip(*(_regression_sums(segments, own, z) for own in members), strict=True)
        return cls(counts, means, variance, z, Statistics(np.array(pp, float), np.array(px, float), squares))

    @cached_property
    def _ridge(self) -> np.ndarray:
        return np.diag([1e-3] + [_RIDGE] * 2 * self.components.shape[1])

    @cached_property
    def _shared(self) -> np.ndarray:
        """(STATES, terms, dim): the neighbours' effect on any unit but the pause."""
        pp = self.statistics.pp[1:]
        px = self.statistics.px[1:]
        pp, px = (sums - pp[..., :1] * sums[..., :1, :] / (pp[..., :1, :1] + 1e-6) for sums in (pp, px))
        return np.linalg.solve(pp.sum(axis=0) + self._ridge, px.sum(axis=0))

    def fit(self, sums: Statistics) -> tuple[np.ndarray, np.ndarray]:
        """The regressions, and the (units, STATES, dim) variances around them."""
        slopes = np.linalg.solve(sums.pp + self._ridge, sums.px + self._ridge @ self._shared)
        residual = np.maximum(sums.xx - (slopes * (2 * sums.px - sums.pp @ slopes)).sum(axis=-2), 0)
        return slopes, (residual + _PRIOR_FRAMES * self.variance) / (sums.frames[..., None] + _PRIOR_FRAMES)

    def costs(self, sums: Statistics) -> np.ndarray:
        """(units,) minus the log-likelihood of their frames, less a constant a frame."""
        return (sums.frames * np.log(self.fit(sums)[1]).sum(axis=-1)).sum(axis=-1) / 2

    def distances(self) -> np.ndarray:
        """(units, units) squared, between their mean sounds."""
        scaled = (self.means / np.sqrt(self.variance)).reshape(len(self.means), -1)
        return ((scaled[:, None] - scaled) ** 2).sum(axis=2)

    def tables(self) -> Tables:
        slopes, variances = self.fit(self.statistics)
        z = self.components
        own, left, right = np.split(slopes, [1, 1 + z.shape[1]], axis=2)
        leave = np.clip((self.counts[:, None] + 1) / (self.statistics.frames + 2), 0.05, 0.9)
        constants = -np.log(variances).sum(axis=2) / 2
        parts = own + z @ left, z @ right, 0.5 / variances, constants, np.log(1 - leave), np.log(leave)
        return Tables(*(np.ascontiguousarray(part.reshape(-1, *part.shape[2:]), np.float32) for part in parts))


def _principal_components(points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Scaled so that the first has unit variance."""
    centred = points - np.average(points, axis=0, weights=weights)
    axes = np.linalg.svd(centred * np.sqrt(weights)[:, None], full_matrices=False)[2][:_COMPONENTS]
    z = centred @ axes.T
    return (z / np.sqrt(np.average(z[:, 0] ** 2, weights=weights) + 1e-9)).astype(np.float32)


def _regression_sums(segments: Segments, own: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    left, _, right = segments.units[own].T
    terms = np.hstack([np.ones((len(own), 1), np.float32), z[left], z[right]])
    weighted = terms.T * segments.weights[own]
    moments = segments.moments[own].transpose(1, 0, 2)
    return weighted @ (moments[..., :1] * terms), weighted @ moments[..., 1 : 1 + moments.shape[2] // 2]
