"""Reading every word again, two letters at a time, so that a letter can fall silent as its neighbour takes its sound.

A candidate is scored on each recording by Viterbi alignment of a short window: the candidate's units, and one
neighbour to each side, which may belong to another word. The best candidate's alignment then replaces the old one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autolex.base.config import Amount, Count
from autolex.compute.kernels import vector_kernel
from autolex.lang.g2p import PLACES
from autolex.units.phones.readings import STATES, Readings, Recordings
from autolex.units.phones.sounds import Tables

ABSENT = -1  # in place of an option
_NEIGHBOUR_FRAMES = 25  # at most, in a window
_IMPOSSIBLE = -1e9
_MOST_EVIDENCE = 60.0  # log-likelihood that one recording counts for, as it may be misaligned
_ALIKE = 4.0  # as many independent recordings as any number of a word's are worth
_LEAST_PRIOR = -4.0  # of a change to both letters, or twice that if one of them falls silent


@dataclass(frozen=True)
class SearchConfig:
    max_recordings: Count
    scale: Amount
    penalty: Amount


class Options(NamedTuple):
    """What each slot may be read as. The first is its present reading."""

    units: np.ndarray  # (slots, options, PLACES), or ABSENT
    log_priors: np.ndarray  # (slots, options)

    @classmethod
    def unchanged(cls, readings: Readings) -> "Options":
        return cls(readings.units[:, None].copy(), np.zeros((len(readings.units), 1)))


def read_again(
    recordings: Recordings,
    readings: Readings,
    options: Options,
    tables: Tables,
    config: SearchConfig,
    parity: int,
    rng: np.random.Generator,
) -> tuple[Readings, np.ndarray]:
    """The best readings, and (slots, PLACES, units) posteriors. ``parity`` says which letters are paired."""
    slots = np.arange(1, len(recordings.letters))
    word_of = recordings.word_of
    index = slots - recordings.first_slot[word_of[slots]]
    firsts = slots[(index == 0) | (index % 2 == parity)]
    words = recordings.first_slot[word_of[firsts][:, None] + np.arange(2)]
    sites = np.column_stack([firsts, np.append(firsts[1:], len(word_of)), words])
    shuffled = np.lexsort((rng.random(len(recordings.slots)), recordings.slots))
    new = Readings(readings.units.copy(), readings.starts.copy())
    posteriors = np.zeros((*new.units.shape, tables.by_left.shape[1]), np.float32)
    first_occurrence = np.append(0, np.cumsum(recordings.uses))
    settings = config.max_recordings, float(config.scale), float(config.penalty)
    state = recordings.features, recordings.slots, new.units, new.starts.reshape(-1)
    _sweep(state, sites, shuffled, first_occurrence, options, tables, *settings, posteriors)
    return new, posteriors


State = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # the features, the slots, the units, the flat starts


@vector_kernel
def _sweep(
    state: State,
    sites: np.ndarray,
    occurrences: np.ndarray,
    first_occurrence: np.ndarray,
    options: Options,
    tables: Tables,
    max_recordings: int,
    scale: float,
    penalty: float,
    posteriors: np.ndarray,
) -> None:
    """A site is a range of one or two slots, and the range of their word."""
    units = state[2]
    for site in range(len(sites)):
        first, end, word_first, word_end = sites[site]
        may_be_silent = bool(units[word_first:first].any() or units[end:word_end].any())
        candidates, scores = _candidates(options, first, end, may_be_silent)
        own = occurrences[first_occurrence[first] : first_occurrence[first + 1]]
        heard = own[: max_recordings if len(candidates) > 1 else 0]
        weight = scale / (1 + (len(heard) - 1) / _ALIKE)
        for occurrence in heard:
            scores += weight * _evidence(state, occurrence, candidates, tables, penalty)
        shares = np.exp(scores - scores.max())
        shares /= shares.sum()
        for candidate in range(len(candidates)):
            for place in range(candidates.shape[1]):
                posteriors[first + place // PLACES, place % PLACES, candidates[candidate, place]] += shares[candidate]
        best = candidates[scores.argmax()]
        units[first:end] = best.reshape(-1, PLACES)
        for occurrence in own:
            _realign(state, occurrence, best, tables)


@vector_kernel
def _candidates(options: Options, first: int, end: int, may_be_silent: bool) -> tuple[np.ndarray, np.ndarray]:
    """(candidates, places) units and their log priors. The first is the present reading."""
    count = options.units.shape[1]
    paired = end - first == 2
    found = np.zeros((count * count, PLACES * (end - first)), np.int64)
    priors = np.zeros(count * count)
    size = 0
    for a in range(count):
        for b in range(count if paired else 1):
            row = found[size]
            prior = options.log_priors[first, a]
            row[:PLACES] = options.units[first, a]
            if paired:
                row[PLACES:] = options.units[first + 1, b]
                prior += options.log_priors[first + 1, b]
            if row.min() == ABSENT or not (may_be_silent or row.any()):
                continue
            if a and b and prior <= _LEAST_PRIOR * (1 if row[0] and row[PLACES] else 2):
                continue
            priors[size] = prior
            size += 1
    return found[:size], priors[:size]


@vector_kernel
def _filled(state: State, place: int, step: int) -> tuple[int, int]:
    """The next place in that direction that holds a unit or a pause, and its unit."""
    _, slots, units, _ = state
    while True:
        place += step
        slot = slots[place // PLACES]
        if units[slot, place % PLACES] or (slot == 0 and place % PLACES == 0):
            return place, units[slot, place % PLACES]


@vector_kernel
def _window(state: State, occurrence: int, places: int) -> tuple[int, int, int, int, np.ndarray]:
    """The neighbours' places, the first frame and the end, and the two units to each side."""
    starts = state[3]
    left, left_unit = _filled(state, PLACES * occurrence, -1)
    right, right_unit = _filled(state, PLACES * occurrence + places - 1, 1)
    around = np.array([_filled(state, left, -1)[1], left_unit, right_unit, _filled(state, right, 1)[1]])
    begin = max(starts[STATES * left], starts[STATES * (left + 1)] - _NEIGHBOUR_FRAMES)
    end = min(starts[STATES * (right + 1)], starts[STATES * right] + _NEIGHBOUR_FRAMES)
    return left, right, begin, end, around


@vector_kernel
def _between(around: np.ndarray, candidate: np.ndarray, room: np.ndarray) -> np.ndarray:
    room[0] = around[0]
    room[1] = around[1]
    size = 2
    for unit in candidate:
        if unit:
            room[size] = unit
            size += 1
    room[size] = around[2]
    room[size + 1] = around[3]
    return room[: size + 2]


@vector_kernel
def _evidence(state: State, occurrence: int, candidates: np.ndarray, tables: Tables, penalty: float) -> np.ndarray:
    """Each candidate's log-likelihood beside the first's, less the penalties."""
    _, _, begin, end, around = _window(state, occurrence, candidates.shape[1])
    x = state[0][begin:end]
    room = np.empty(candidates.shape[1] + 4, np.int64)
    entered = np.empty((STATES * len(room), len(x)), np.bool_)
    scores = np.empty(len(candidates))
    sizes = np.empty(len(candidates))
    for index in range(len(candidates)):
        sequence = _between(around, candidates[index], room)
        scores[index] = viterbi(x, sequence, tables, entered)
        sizes[index] = len(sequence)
    return np.clip(scores - scores[0], -_MOST_EVIDENCE, _MOST_EVIDENCE) - penalty * sizes


@vector_kernel
def _realign(state: State, occurrence: int, reading: np.ndarray, tables: Tables) -> None:
    """A window that is too short for its states is shared out evenly."""
    left, right, begin, end, around = _window(state, occurrence, len(reading))
    sequence = _between(around, reading, np.empty(len(reading) + 4, np.int64))
    count = STATES * (len(sequence) - 2)
    starts = state[3]
    edges = begin + np.arange(count) * (end - begin) // count
    if end - begin >= count:
        entered = np.empty((count, end - begin), np.bool_)
        frame = end - begin
        viterbi(state[0][begin:end], sequence, tables, entered)
        for index in range(count - 1, -1, -1):
            frame -= 1
            while frame > index and not entered[index, frame]:
                frame -= 1
            edges[index] = begin + frame
    starts[STATES * left + 1 : STATES * (left + 1)] = edges[1:STATES]
    done = STATES
    for place in range(left + 1, right + 1):
        index = place - PLACES * occurrence
        if place == right or (0 <= index < len(reading) and reading[index]):
            starts[STATES * place : STATES * (place + 1)] = edges[done : done + STATES]
            done += STATES
        else:
            starts[STATES * place : STATES * (place + 1)] = edges[done]


@vector_kernel
def viterbi(x: np.ndarray, sequence: np.ndarray, tables: Tables, entered: np.ndarray) -> float:
    """The best score of the frames in all but the first and last unit, which are only context.

    Sets ``entered[state, frame]`` if the best way to be there begins the state.
    """
    count = STATES * (len(sequence) - 2)
    if len(x) < count:
        return _IMPOSSIBLE
    leaving = np.full(len(x) + 1, _IMPOSSIBLE, np.float32)
    mean = np.empty(x.shape[1], np.float32)
    leaving[0] = 0  # by the frame at which the next state would begin
    for index in range(count):
        row = STATES * sequence[1 + index // STATES] + index % STATES
        left = tables.by_left[row, sequence[index // STATES]]
        right = tables.by_right[row, sequence[2 + index // STATES]]
        for k in range(len(mean)):
            mean[k] = left[k] + right[k]
        precisions = tables.precisions[row]
        constant = tables.constants[row]
        stay = tables.log_stay[row]
        leave = tables.log_leave[row]
        score = np.float32(_IMPOSSIBLE)
        arriving = leaving[index]
        for frame in range(index, len(x) - count + index + 1):
            distance = np.float32(0)
            for k in range(len(mean)):
                difference = x[frame, k] - mean[k]
                distance += difference * difference * precisions[k]
            entered[index, frame] = arriving > score + stay
            score = max(arriving, score + stay) + constant - distance
            arriving = leaving[frame + 1]
            leaving[frame + 1] = score + leave
    return leaving[len(x)]
