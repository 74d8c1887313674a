"""Splitting units by their sound, and merging those whose difference tells no words apart.

Likelihood alone is a poor guide to merging: a frequent consonant's allophones differ by more than two rare phonemes do.
So the loss of likelihood counts for less as far as the two units are spelled alike, and as far as they have different
neighbours. That is a phonemicist's test of complementary distribution. Soft and hard c would pass it too, so the two
must also sound alike.
"""

import heapq

import numpy as np

from autolex.units.phones.readings import Readings, Recordings
from autolex.units.phones.sounds import Segments, Sounds

_STATE_WEIGHTS = np.array([0.4, 1, 0.4], np.float32)  # the middle owes least to the neighbours
_FULL_WEIGHT = 8  # recordings of a word. Beyond, its weight grows with their square root
_LEAST_SLOTS = 8  # of a unit that is split
_HALVING_PASSES = 8
_SPELLED_GAIN = 2.0  # a split by spelling holds for every new word, and one by sound only as far as the G2P learns it
_CLOSEST_PAIRS = 600  # that are considered for a merge
_FAR = 0.7  # of the median distance between units. A pair beyond it is merged only if there is no other
_MERGES = 5  # at a time
_SIZE_POWER = 0.7  # of the pair's size, by which its loss is divided
_LEAST_LOSS = 0.1  # of the distance between their mean sounds, however much of that the neighbours explain
_LEAST_OVERLAP = 0.05
_SPELLING_WEIGHT = 2.0


def split_units(recordings: Recordings, readings: Readings, segments: Segments, size: int) -> Readings:
    """Halve the unit whose slots differ most, by their sound or their spelling, until there are ``size`` units."""
    points = _slot_sounds(segments, len(readings.units))
    uses = recordings.uses
    spellings = recordings.spellings(readings)
    weights = np.minimum(uses, np.sqrt(_FULL_WEIGHT * uses))
    units = readings.units.copy()
    heap = list[tuple[float, int, np.ndarray, np.ndarray]]()

    def propose(unit: int, slots: np.ndarray) -> None:
        if len(slots) >= _LEAST_SLOTS:
            gain, upper = halved(points[slots], weights[slots])
            spelled_gain, spelled = set_apart(points[slots], weights[slots], spellings[slots])
            if _SPELLED_GAIN * spelled_gain > gain:
                gain = _SPELLED_GAIN * spelled_gain
                upper = spelled
            if gain > 0:
                heapq.heappush(heap, (-gain, unit, slots[upper], slots[~upper]))

    for unit in range(1, readings.num_units):
        propose(unit, np.flatnonzero(readings.is_single & (units[:, 0] == unit)))
    for new in range(readings.num_units, size):
        if heap:
            _, unit, staying, moving = heapq.heappop(heap)
            units[moving, 0] = new
            propose(unit, staying)
            propose(new, moving)
    return Readings(units, readings.starts)


def _slot_sounds(segments: Segments, count: int) -> np.ndarray:
    """(slots, dim + 1) mean frames and log lengths, whitened by how the recordings of one slot differ."""
    frames = segments.moments[:, :, 0]
    dim = segments.moments.shape[2] // 2
    means = _STATE_WEIGHTS @ segments.moments[:, :, 1 : 1 + dim] / (frames @ _STATE_WEIGHTS + 1e-3)[:, None]
    spoken = segments.slots > 0
    points = np.column_stack([means, np.log1p(frames.sum(axis=1))])[spoken]
    slots = segments.slots[spoken]
    uses = np.bincount(slots, minlength=count)
    centres = np.zeros((count, dim + 1))
    np.add.at(centres, slots, points)
    centres /= np.maximum(uses, 1)[:, None]
    residuals = points - centres[slots]
    scatter = residuals.T @ residuals + dim * np.diag(points.var(axis=0) + 1e-6)
    return centres @ np.linalg.inv(np.linalg.cholesky(scatter)).T


def halved(points: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """By 2-means from the principal axis: the scatter that is removed, and which points are in one half."""
    centred = points - np.average(points, axis=0, weights=weights)
    upper = centred @ np.linalg.eigh((centred.T * weights) @ centred)[1][:, -1] > 0
    for _ in range(_HALVING_PASSES):
        if upper.all() or not upper.any():
            return 0.0, upper
        a, b = (np.average(centred[half], axis=0, weights=weights[half]) for half in (upper, ~upper))
        upper = centred @ (a - b) > (a @ a - b @ b) / 2
    return float(weights[upper].sum() * a @ a + weights[~upper].sum() * b @ b), upper


def set_apart(points: np.ndarray, weights: np.ndarray, classes: np.ndarray) -> tuple[float, np.ndarray]:
    """The most scatter that is removed by parting one class from the rest, and which points are in it."""
    members = classes == np.unique(classes)[:, None]
    if len(members) < 2:
        return 0.0, members[0]
    sums = (members * weights) @ (points - np.average(points, axis=0, weights=weights))
    sizes = members @ weights
    gains = (sums**2).sum(axis=1) * (1 / sizes + 1 / (weights.sum() - sizes))
    return float(gains.max()), members[gains.argmax()]


def merged_units(recordings: Recordings, readings: Readings, sounds: Sounds, size: int) -> np.ndarray:
    """(units,) each one's new number after a few merges, which leave at least ``size``."""
    a, b = (side + 1 for side in np.triu_indices(len(sounds.counts) - 1, 1))
    sizes = 1 / (1 / sounds.counts[a] + 1 / sounds.counts[b])
    distances = sounds.distances()
    is_near = distances[a, b] <= max(_FAR * np.median(distances[a, b]), distances[a, b].min())
    ranked = np.argsort(distances[a, b] * np.sqrt(sizes))
    closest = ranked[is_near[ranked]][:_CLOSEST_PAIRS]
    a = a[closest]
    b = b[closest]
    sizes = sizes[closest]
    alone = sounds.costs(sounds.statistics)
    losses = sounds.costs(sounds.statistics.pooled(a, b)) - alone[a] - alone[b]
    losses = np.maximum(losses, _LEAST_LOSS * sizes * distances[a, b] + 1e-6)
    spelling, neighbours = (overlap[a, b] for overlap in _overlaps(recordings, readings, len(alone)))
    costs = losses / sizes**_SIZE_POWER * (neighbours + _LEAST_OVERLAP) * np.exp(-_SPELLING_WEIGHT * spelling)
    targets = np.arange(len(alone))
    taken = set[int]()
    for pair in np.argsort(costs)[: 2 * _MERGES]:
        if len(taken) < 2 * min(_MERGES, len(alone) - size) and taken.isdisjoint((a[pair], b[pair])):
            taken.update((a[pair], b[pair]))
            targets[b[pair]] = a[pair]
    return np.unique(targets, return_inverse=True)[1]


def _overlaps(recordings: Recordings, readings: Readings, count: int) -> tuple[np.ndarray, np.ndarray]:
    """(units, units) Bhattacharyya coefficients: of their spellings, and of their neighbours' commonest letters."""
    slots, places = np.nonzero(readings.units)
    units = readings.units[slots, places]
    weights = np.sqrt(recordings.uses[slots])

    def histograms(classes: np.ndarray) -> np.ndarray:
        table = np.full((count, classes.max() + 1), 1e-9)
        np.add.at(table, (units, classes), weights)
        return table / table.sum(axis=1, keepdims=True)

    def overlap(classes: np.ndarray) -> np.ndarray:
        roots = np.sqrt(histograms(classes))
        return roots @ roots.T

    letters = recordings.letters[slots]
    inside = np.diff(recordings.word_of[slots]) == 0
    commonest = histograms(letters).argmax(axis=1)[units]
    left = np.append(0, commonest[:-1] * inside)
    right = np.append(commonest[1:] * inside, 0)
    spelling = (overlap(letters) + overlap(recordings.spellings(readings)[slots])) / 2
    return spelling, overlap(left) * overlap(right)
