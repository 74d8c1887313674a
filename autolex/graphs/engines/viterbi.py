"""Viterbi beam search by token passing, for alignment and decoding alike.

A token is the best path into a state at the current frame. Paths are kept as a trace: a list of
(previous entry, arc), from which the entries that no token leads back to are dropped when it fills.
"""

import numpy as np

from autolex.compute.kernels import kernel
from autolex.compute.simd import new_room, score_tile
from autolex.graphs.fsa import EPSILON, FINAL

_TRACE_SIZE = 1 << 18  # entries, few enough to stay in the cache
Mixtures = tuple[np.ndarray, np.ndarray, np.ndarray]  # the fields of ``DeferredScores``
UNSCORED = -np.inf
TICKS = 1024  # in one unit of score, where a token's is kept as a whole number
_BINS = 128
_HUGE = 1e30


@kernel
def viterbi(
    arcs: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    scores: np.ndarray,
    mixtures: Mixtures,
    beam: float,
    min_active: int,
    max_active: int,
    slots: np.ndarray,
    keeps_tokens: bool,
) -> tuple[np.ndarray, float, tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The best path's arcs and score, or a score of -inf. ``slots`` (states,) is all -1 before and after.

    Scores that are ``UNSCORED`` are filled in as they are needed, from the ``mixtures``.
    If it ``keeps_tokens``, those before each frame and at the end follow, for a lattice: the rows of ``_keep``, where
    each frame's rows begin, and each frame's best score.
    """
    expanded, matrix, rows = mixtures
    num_states = len(slots)
    room = new_room(rows)
    states = np.empty(num_states, np.int32)
    new_states = np.empty(num_states, np.int32)
    totals = np.empty(num_states)
    new_totals = np.empty(num_states)
    links = np.empty((num_states, 2), np.int32)
    new_links = np.empty((num_states, 2), np.int32)
    trace = np.empty((min(_TRACE_SIZE, 2 * num_states * (len(scores) + 1)), 2), np.int32)
    pending = np.empty(num_states, np.int32)
    queued = np.zeros(num_states, np.bool_)
    new_states[0] = 0
    new_totals[0] = 0.0
    new_links[0, 0] = -1
    new_links[0, 1] = -1
    slots[0] = 0
    kept = np.empty((_TRACE_SIZE * keeps_tokens, 2), np.int32)
    first_kept = np.zeros(len(scores) + 2, np.int64)
    bests = np.zeros(len(scores) + 1)
    count = 1
    used = 0
    best = 0.0
    floor = -beam
    for frame in range(len(scores) + 1):
        if used + 2 * count > len(trace):
            trace, used = _collect(trace, used, new_links[:count])

        # Follow epsilon arcs. A token that improves after its turn gets another.
        top = 0
        for token in range(count):
            state = new_states[token]
            if offsets[state] < offsets[state + 1] and arcs[offsets[state], 2] <= EPSILON:
                pending[top] = token
                queued[token] = True
                top += 1
        while top:
            top -= 1
            token = pending[top]
            queued[token] = False
            state = new_states[token]
            entry = -1
            for arc in range(offsets[state], offsets[state + 1]):
                if arcs[arc, 2] > EPSILON:
                    break
                total = new_totals[token] + weights[arc]
                slot = slots[arcs[arc, 1]]
                if arcs[arc, 2] == FINAL or total < floor or (slot >= 0 and total <= new_totals[slot]):
                    continue
                if entry < 0:
                    if used == len(trace):
                        trace = _doubled(trace)
                    entry = used
                    used = used + 1
                    trace[entry, 0] = new_links[token, 0]
                    trace[entry, 1] = new_links[token, 1]
                if slot < 0:
                    slot = count
                    count = count + 1
                    slots[arcs[arc, 1]] = slot
                    new_states[slot] = arcs[arc, 1]
                new_totals[slot] = total
                new_links[slot, 0] = entry
                new_links[slot, 1] = arc
                if not queued[slot]:
                    pending[top] = slot
                    queued[slot] = True
                    top += 1

        states, new_states, totals, new_totals = new_states, states, new_totals, totals
        links, new_links = new_links, links
        for token in range(count):
            slots[states[token]] = -1
        cutoff = _cutoff(totals[:count], best, beam, min_active, max_active) if frame < len(scores) else -_HUGE
        if keeps_tokens:
            bests[frame] = best
            start = first_kept[frame]
            while start + count > len(kept):
                kept = _doubled(kept)
            first_kept[frame + 1] = start + _keep(arcs, offsets, states[:count], totals, cutoff, best, kept[start:])
        if frame == len(scores) or count == 0:
            break
        while used + count > len(trace):
            trace = _doubled(trace)

        # Take one frame. The best token's arcs give a first floor, which rises as better ones are found.
        if frame + 1 == len(scores):  # of the last tokens, only some can end a path
            width = _HUGE
        elif cutoff < best - beam:  # too few were within the beam
            width = 1.1 * (best - cutoff)
        elif cutoff > best - beam:  # too many
            width = min(1.1 * (best - cutoff), beam)
        else:
            width = beam
        row = scores[frame]
        leader = np.argmax(totals[:count])
        best = -np.inf
        for arc in range(offsets[states[leader]], offsets[states[leader] + 1]):
            if arcs[arc, 2] > EPSILON:
                if row[arcs[arc, 2] - 1] == UNSCORED and len(rows):
                    score_tile(expanded, matrix, rows, arcs[arc, 2] - 1, frame, scores, room)
                best = max(best, totals[leader] + weights[arc] + row[arcs[arc, 2] - 1])
        floor = best - width
        active = count
        count = 0
        for token in range(active):
            so_far = totals[token]
            if so_far < cutoff:
                continue
            trace[used, 0] = links[token, 0]
            trace[used, 1] = links[token, 1]
            for arc in range(offsets[states[token]], offsets[states[token] + 1]):
                label = arcs[arc, 2]
                if label <= EPSILON:
                    continue
                if row[label - 1] == UNSCORED and len(rows):
                    score_tile(expanded, matrix, rows, label - 1, frame, scores, room)
                total = so_far + weights[arc] + row[label - 1]
                if total < floor:
                    continue
                slot = slots[arcs[arc, 1]]
                if slot < 0:
                    slot = count
                    count = count + 1
                    slots[arcs[arc, 1]] = slot
                    new_states[slot] = arcs[arc, 1]
                elif total <= new_totals[slot]:
                    continue
                new_totals[slot] = total
                new_links[slot, 0] = used
                new_links[slot, 1] = arc
                if total > best:
                    best = total
                    floor = total - width
            used += 1
    path, score = _finish(arcs, weights, offsets, states[:count], totals, links, trace)
    return path, score, (kept, first_kept, bests)


@kernel
def _keep(
    arcs: np.ndarray,
    offsets: np.ndarray,
    states: np.ndarray,
    totals: np.ndarray,
    cutoff: float,
    best: float,
    rows: np.ndarray,
) -> int:
    """Write each surviving token's state, and how many ``TICKS`` it is below the best. Returns their number.

    A token below the cutoff is kept if it has an epsilon arc, which may have led to a better one.
    """
    count = 0
    for token, state in enumerate(states):
        rows[count, 0] = state
        rows[count, 1] = min((best - totals[token]) * TICKS, 2e9)
        if totals[token] >= cutoff or (offsets[state] < offsets[state + 1] and arcs[offsets[state], 2] == EPSILON):
            count += 1
    return count


@kernel
def _cutoff(totals: np.ndarray, best: float, beam: float, min_active: int, max_active: int) -> float:
    """The score below which tokens are dropped: the beam's edge, unless that would keep too many or too few."""
    if len(totals) <= min_active:
        return -_HUGE
    if not min_active and len(totals) <= max_active:
        return best - beam
    within = 0
    lowest = best
    for total in totals:
        within = within + (total >= best - beam)
        lowest = min(lowest, total)
    if min_active <= within <= max_active:
        return best - beam
    wanted, width = (max_active, min(beam, best - lowest)) if within > max_active else (min_active, best - lowest)
    histogram = np.zeros(_BINS + 1, np.int64)
    scale = _BINS / (width + 1e-6)
    for total in totals:
        histogram[int(min(max(best - total, 0.0) * scale, _BINS))] += 1
    index = 0
    kept = histogram[0]
    while kept < wanted and index + 1 < _BINS:
        index, kept = index + 1, kept + histogram[index + 1]
    return best - (index + 1) / scale


@kernel
def _doubled(trace: np.ndarray) -> np.ndarray:
    larger = np.empty((2 * len(trace), 2), np.int32)
    for entry in range(len(trace)):
        larger[entry, 0] = trace[entry, 0]
        larger[entry, 1] = trace[entry, 1]
    return larger


@kernel
def _collect(trace: np.ndarray, used: int, links: np.ndarray) -> tuple[np.ndarray, int]:
    """Keep the entries that ``links`` lead back to, and renumber them there too."""
    number = np.full(used + 1, -1, np.int32)  # the last element answers for the entry -1
    for token in range(len(links)):
        entry = links[token, 0]
        while entry >= 0 and number[entry] < 0:
            number[entry] = 0
            entry = trace[entry, 0]
    kept = 0
    for entry in range(used):
        if number[entry] == 0:
            trace[kept, 0], trace[kept, 1], number[entry] = number[trace[entry, 0]], trace[entry, 1], kept
            kept += 1
    for token in range(len(links)):
        links[token, 0] = number[links[token, 0]]
    return (_doubled(trace) if 2 * (kept + len(links)) > len(trace) else trace), kept


@kernel
def _finish(
    arcs: np.ndarray,
    weights: np.ndarray,
    offsets: np.ndarray,
    states: np.ndarray,
    totals: np.ndarray,
    links: np.ndarray,
    trace: np.ndarray,
) -> tuple[np.ndarray, float]:
    best = -np.inf
    winner = -1
    last = -1
    for token in range(len(states)):
        for arc in range(offsets[states[token]], offsets[states[token] + 1]):
            if arcs[arc, 2] == FINAL and totals[token] + weights[arc] > best:
                best = totals[token] + weights[arc]
                winner = token
                last = arc
    path = [last]
    if winner >= 0:
        entry = links[winner, 0]
        arc = links[winner, 1]
        while arc >= 0:
            path.append(arc)
            entry, arc = trace[entry, 0], trace[entry, 1]
    return np.array(path[::-1], np.int32), best
