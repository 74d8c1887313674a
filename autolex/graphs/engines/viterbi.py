"""Viterbi beam search by token passing, for alignment and decoding alike.

A token is the best path into a state at the current frame. Paths are kept as a trace: a list of
(previous entry, arc), from which the entries that no token leads back to are dropped when it fills.

An arc is pruned twice. First by its weight alone, which in a decoding graph is the language model's look-ahead
(Ortmanns and Ney, "Look-Ahead Techniques for Fast Beam Search"), and then with its acoustic score.
"""

from typing import NamedTuple

import numpy as np

from autolex.compute.kernels import kernel
from autolex.compute.simd import new_room, score_tile
from autolex.graphs.engines.packed import PackedGraph

Mixtures = tuple[np.ndarray, np.ndarray, np.ndarray]  # the fields of ``DeferredScores``
_Queue = tuple[np.ndarray, np.ndarray]  # a stack of tokens, and for each token whether it is on that
UNSCORED = -np.inf
_TRACE_SIZE = 1 << 17  # entries, few enough to stay in the cache
_BINS = 128
_HUGE = 1e30
_NONE = -1
_SLACK = 1.1  # of the width in which a frame's tokens are made, over that in which the last frame's survived
_LOOK_AHEAD = 1.1  # of the width for an arc's weight alone, over that with its acoustic score
# With the entry of the trace that it comes from, and the arc since then.
_TOKEN = np.dtype([("total", np.float64), ("state", np.uint32), ("entry", np.int32), ("arc", np.int32)], align=True)
_TAKEN = np.dtype([("place", np.uint32), ("behind", np.float32)])
_FRAME = np.dtype([("epsilon", np.int64), ("emitting", np.int64), ("best", np.float64)])


class TakenArcs(NamedTuple):
    """Those that the search did not prune, in its order: what a lattice is made from."""

    arcs: np.ndarray  # each one's place in the packed graph, and how far its source is behind its frame's best
    frames: np.ndarray  # (frames + 2,) where each one's epsilon and emitting arcs begin, and the best total before it


@kernel
def viterbi(
    graph: PackedGraph,
    scores: np.ndarray,
    mixtures: Mixtures,
    beam: float,
    min_active: int,
    max_active: int,
    slots: np.ndarray,
    for_lattice: bool,
) -> tuple[np.ndarray, float, TakenArcs]:
    """The best path's arcs and score, or a score of -inf. ``slots`` (states,) is all -1 before and after.

    Scores that are ``UNSCORED`` are filled in as they are needed, from the ``mixtures``.
    ``for_lattice``, it gives the arcs that were taken in place of the path. The last frame's emitting ones are final.
    """
    room = new_room(mixtures[2])
    tokens = np.empty(len(slots), _TOKEN)
    survivors = np.empty(len(slots), _TOKEN)
    queue = (np.empty(len(slots), np.uint32), np.zeros(len(slots), np.bool_))
    trace = np.empty((min(_TRACE_SIZE, 2 * len(slots) * (len(scores) + 1)), 2), np.int32)
    taken = np.empty(len(graph.arcs) + for_lattice * len(scores) * min(len(slots), max_active), _TAKEN)
    frames = np.zeros(len(scores) + 2, _FRAME)
    tokens[0].state = slots[0] = 0
    tokens[0].total = best = 0.0
    tokens[0].entry = tokens[0].arc = _NONE
    count = 1
    used = 0
    num_taken = 0
    floor = -beam
    for frame in range(len(scores) + 1):
        if for_lattice:
            used = 0
        elif used + 3 * count > len(trace):
            trace, used = _collect(trace, used, tokens[:count])
        frames[frame].epsilon = num_taken
        frames[frame].best = best
        waiting = _queue_epsilons(graph, tokens[:count], queue)
        while waiting:
            num_taken *= for_lattice
            taken = _with_room(taken, num_taken, len(graph.arcs))
            trace = _doubled(trace) if used == len(trace) else trace
            count, waiting, used, num_taken = _follow_epsilons(
                graph, tokens, count, slots, best, floor, queue, waiting, trace, used, taken, num_taken
            )
        for token in tokens[:count]:
            slots[token.state] = _NONE
        frames[frame].emitting = num_taken = num_taken * for_lattice
        taken = _with_room(taken, num_taken, len(graph.arcs))
        if frame == len(scores) or count == 0:
            break

        cutoff = _cutoff(tokens[:count], best, beam, min_active, max_active)
        while used + count > len(trace):
            trace = _doubled(trace)
        active = _survive(tokens[:count], cutoff, survivors, trace, used)
        used += active
        width = _HUGE if frame + 1 == len(scores) else _width(best - cutoff, beam)  # only some tokens can end a path
        count, best, num_emitting = _take_frame(
            graph, survivors[:active], best, width, scores, frame, mixtures, room, tokens, slots, taken[num_taken:]
        )
        num_taken += num_emitting
        floor = best - width
    score, entry, arc, final_arc, num_final = _end(graph, tokens[:count], best, taken[num_taken:])
    frames[-1].epsilon = num_taken + num_final
    path = [final_arc]
    while arc != _NONE and not for_lattice:
        path.append(arc)
        entry, arc = trace[entry, 0], trace[entry, 1]
    return np.array(path[::-1], np.int32), score, TakenArcs(taken, frames)


@kernel
def _width(survived: float, beam: float) -> float:
    """How far behind the best a new token may be, given how far the last frame's survivors were."""
    if survived > beam + 1e-6:  # too few were within the beam
        return _SLACK * survived
    return min(_SLACK * survived, beam)


@kernel
def _queue_epsilons(graph: PackedGraph, tokens: np.ndarray, queue: _Queue) -> int:
    """Queue the tokens that have epsilon arcs, and return their number."""
    states = graph.states
    pending, queued = queue
    waiting = 0
    for index in range(len(tokens)):
        state = states[tokens[index].state]
        pending[waiting] = index
        queued[index] = state.epsilon < state.emitting
        waiting += queued[index]
    return waiting


@kernel
def _follow_epsilons(
    graph: PackedGraph,
    tokens: np.ndarray,
    count: int,
    slots: np.ndarray,
    best: float,
    floor: float,
    queue: _Queue,
    waiting: int,
    trace: np.ndarray,
    used: int,
    taken: np.ndarray,
    num_taken: int,
) -> tuple[int, int, int, int]:
    """Until none is waiting, or ``trace`` or ``taken`` is full. A token that improves after its turn gets another.

    Returns the new ``count``, ``waiting``, ``used`` and ``num_taken``.
    """
    states, arcs = graph
    pending, queued = queue
    while waiting and used < len(trace):
        token = tokens[pending[waiting - 1]]
        state = states[token.state]
        if num_taken + np.int64(state.emitting - state.epsilon) > len(taken):
            break
        waiting -= 1
        queued[pending[waiting]] = False
        trace[used, 0] = token.entry
        trace[used, 1] = token.arc
        goes_on = False
        for place in range(state.epsilon, state.emitting):
            arc = arcs[place]
            total = token.total + arc.weight
            if total < floor:
                continue
            taken[num_taken].place = place
            taken[num_taken].behind = best - token.total
            num_taken += 1
            slot = slots[arc.target]
            if slot == _NONE:
                slot = slots[arc.target] = count
                count += 1
                tokens[slot].state = arc.target
            elif total <= tokens[slot].total:
                continue
            tokens[slot].total = total
            tokens[slot].entry = used
            tokens[slot].arc = arc.id
            goes_on = True
            if not queued[slot] and states[arc.target].epsilon < states[arc.target].emitting:
                pending[waiting] = slot
                queued[slot] = True
                waiting += 1
        used += goes_on
    return count, waiting, used, num_taken


@kernel
def _survive(tokens: np.ndarray, cutoff: float, survivors: np.ndarray, trace: np.ndarray, used: int) -> int:
    """Copy those that reach the cutoff, each with a new entry in the trace. Returns their number. The best is first."""
    count = 0
    leader = 0
    best = -np.inf
    for token in tokens:  # without a branch, which could not be predicted
        survivors[count].state = token.state
        survivors[count].total = token.total
        survivors[count].entry = used + count
        trace[used + count, 0] = token.entry
        trace[used + count, 1] = token.arc
        if token.total > best:
            best = token.total
            leader = count
        count += token.total >= cutoff
    first = survivors[0]
    other = survivors[leader]
    first.state, other.state = other.state, first.state
    first.total, other.total = other.total, first.total
    first.entry, other.entry = other.entry, first.entry
    return count


@kernel
def _take_frame(
    graph: PackedGraph,
    survivors: np.ndarray,
    last_best: float,
    width: float,
    scores: np.ndarray,
    frame: int,
    mixtures: Mixtures,
    room: np.ndarray,
    tokens: np.ndarray,
    slots: np.ndarray,
    taken: np.ndarray,
) -> tuple[int, float, int]:
    """Make the next tokens. Returns their number, their best total, and the number of arcs taken.

    The floor rises as better tokens are found.
    """
    states, arcs = graph
    expanded, matrix, rows = mixtures
    row = scores[frame]
    is_deferred = len(rows) > 0
    look_ahead_floor = last_best - _LOOK_AHEAD * width
    best = floor = -np.inf
    count = 0
    num_taken = 0
    for survivor in survivors:
        for place in range(states[survivor.state].emitting, states[survivor.state].end):
            arc = arcs[place]
            total = survivor.total + arc.weight
            if total < look_ahead_floor:
                break
            if is_deferred and row[arc.column] == UNSCORED:
                score_tile(expanded, matrix, rows, np.int64(arc.column), frame, scores, room)  # type: ignore[arg-type]
            total += row[arc.column]
            if total < floor:
                continue
            taken[num_taken].place = place
            taken[num_taken].behind = last_best - survivor.total
            num_taken += 1
            slot = slots[arc.target]
            if slot == _NONE:
                slot = slots[arc.target] = count
                count += 1
            elif total <= tokens[np.uint32(slot)].total:
                continue
            token = tokens[np.uint32(slot)]
            token.state = arc.target
            token.total = total
            token.entry = survivor.entry
            token.arc = arc.id
            if total > best:
                best = total
                floor = total - width
    return count, best, num_taken


@kernel
def _cutoff(tokens: np.ndarray, best: float, beam: float, min_active: int, max_active: int) -> float:
    """The score below which tokens are dropped: the beam's edge, unless that would keep too many or too few."""
    if len(tokens) <= min_active:
        return -_HUGE
    if not min_active and len(tokens) <= max_active:
        return best - beam
    within = 0
    lowest = best
    for token in tokens:
        within = within + (token.total >= best - beam)
        lowest = min(lowest, token.total)
    if min_active <= within <= max_active:
        return best - beam
    wanted, width = (max_active, min(beam, best - lowest)) if within > max_active else (min_active, best - lowest)
    histogram = np.zeros(_BINS + 1, np.int64)
    scale = _BINS / (width + 1e-6)
    for token in tokens:
        histogram[int(min(max(best - token.total, 0.0) * scale, _BINS))] += 1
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
def _collect(trace: np.ndarray, used: int, tokens: np.ndarray) -> tuple[np.ndarray, int]:
    """Keep the entries that the tokens lead back to, and renumber them there too."""
    number = np.full(used + 1, _NONE, np.int32)  # the last element answers for the entry -1
    for token in tokens:
        entry = token.entry
        while entry >= 0 and number[entry] < 0:
            number[entry] = 0
            entry = trace[entry, 0]
    kept = 0
    for entry in range(used):
        if number[entry] == 0:
            trace[kept, 0] = number[trace[entry, 0]]
            trace[kept, 1] = trace[entry, 1]
            number[entry] = kept
            kept += 1
    for token in tokens:
        token.entry = number[token.entry]
    return (_doubled(trace) if 2 * (kept + 3 * len(tokens)) > len(trace) else trace), kept


@kernel
def _with_room(taken: np.ndarray, used: int, room: int) -> np.ndarray:
    if used + room <= len(taken):
        return taken
    larger = np.empty(2 * used + room, _TAKEN)
    for index in range(used):
        larger[index] = taken[index]
    return larger


@kernel
def _end(graph: PackedGraph, tokens: np.ndarray, best: float, taken: np.ndarray) -> tuple[float, int, int, int, int]:
    """Take the final arcs. Returns the best score, its token's entry and arc, its final arc, and the number taken."""
    states, arcs = graph
    score = -np.inf
    entry = arc = final_arc = _NONE
    num_taken = 0
    for token in tokens:
        for place in range(states[token.state].final, states[token.state].epsilon):
            taken[num_taken].place = place
            taken[num_taken].behind = best - token.total
            num_taken += 1
            if token.total + arcs[place].weight > score:
                score = token.total + arcs[place].weight
                entry = token.entry
                arc = token.arc
                final_arc = arcs[place].id
    return score, entry, arc, final_arc, num_taken
