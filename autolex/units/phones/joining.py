"""Digraphs: a pair of letters becomes one unit if three states describe its sound nearly as well as six.

A silent letter takes three frames like any other, so its length does not give it away, and dropping it alone loses what
it says about its neighbour. Joining loses nothing, and the joined unit may later merge with one that it sounds like.
"""

from itertools import combinations, pairwise

import numpy as np

from autolex.lang.g2p import PLACES
from autolex.units.phones.readings import STATES, Readings, Recordings
from autolex.units.phones.sounds import Sounds, state_moments

_MOST_USES = 10  # of a word, that count
_LEAST_USES = 40  # of a pair
_LONGEST = 1.75  # times a letter's mean length. Two steady phones would fit three states too


def join_pairs(recordings: Recordings, readings: Readings, sounds: Sounds, max_loss: float) -> Readings:
    """Those that lose less log-likelihood than that a recording, the best first, and no more than there are units."""
    single = readings.is_single
    word_of = recordings.word_of
    slots = np.flatnonzero(single[:-1] & single[1:] & (word_of[:-1] == word_of[1:]))
    keys = np.full(len(single), -1)
    keys[slots] = readings.units[slots, 0] * readings.num_units + readings.units[slots + 1, 0]
    weights = np.minimum(1, _MOST_USES / np.maximum(recordings.uses, 1))[recordings.slots]
    variance = sounds.fit(sounds.statistics)[1][1:].mean(axis=(0, 1))
    spoken = keys[recordings.slots]
    losses = {}
    longest = _LONGEST * sounds.statistics.frames[1:].sum() / sounds.counts[1:].sum()
    for key in np.flatnonzero(np.bincount(spoken + 1, weights)[1:] >= _LEAST_USES):
        own = np.flatnonzero(spoken == key)
        halves = [state_moments(recordings.features, readings.starts.ravel(), PLACES * (own + i)) for i in (0, 1)]
        moments = np.average(np.hstack(halves), axis=0, weights=weights[own])
        losses[key] = joining_loss(moments, variance) if moments[:, 0].sum() <= longest else np.inf
    joined = Readings(readings.units.copy(), readings.starts.copy())
    free = np.ones(len(single), bool)
    ranked = sorted((key for key in losses if losses[key] < max_loss), key=losses.__getitem__)
    for unit, key in enumerate(ranked[: readings.num_units], start=readings.num_units):
        for slot in np.flatnonzero(keys == key):
            if free[slot : slot + 2].all():
                free[slot : slot + 2] = False
                joined.units[slot : slot + 2, 0] = unit, 0
    seconds = PLACES * np.flatnonzero((single & ~joined.is_single)[recordings.slots])
    _give_to_previous(joined.starts, seconds)
    return joined.renumbered()


def joining_loss(moments: np.ndarray, variance: np.ndarray) -> float:
    """Of log-likelihood, if these states are cut into ``STATES`` runs in the best way, with one mean for each."""
    frames = moments[:, 0] + 1e-6
    means = moments[:, 1 : 1 + len(variance)] / frames[:, None] / np.sqrt(variance)

    def scatter(a: int, b: int) -> float:
        return float(
            frames[a:b] @ ((means[a:b] - np.average(means[a:b], axis=0, weights=frames[a:b])) ** 2).sum(axis=1)
        )

    cuts = combinations(range(1, len(frames)), STATES - 1)
    return min(sum(scatter(*run) for run in pairwise([0, *inner, len(frames)])) for inner in cuts) / 2


def _give_to_previous(starts: np.ndarray, seconds: np.ndarray) -> None:
    """The frames of these places go to the letters before them, two states to one."""
    firsts = seconds - PLACES
    starts[firsts, 1:] = np.column_stack([starts[firsts, 2], starts[seconds, 1]])
    starts[seconds] = starts[seconds - 1] = starts[seconds + 1, :1]
