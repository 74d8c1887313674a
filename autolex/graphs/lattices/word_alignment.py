"""Moving a lattice's nodes to the boundaries of its words, as Kaldi's lattice-align-words does.

A decoding graph puts a word out as soon as it is known: inside the word or, with context, up to a unit before it.
So the word-pair approximation gives arcs that run from one such place to the next. Each is cut wherever a word or a
pause begins, and the parts between two cuts are joined. Paths and their scores stay as they are.
"""

from typing import NamedTuple

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import NO_WORD
from autolex.lang.hmm import FIRST, LAST

NONE = -1
_NUM_SCORES = 4  # of a link


class Traces(NamedTuple):
    """Paths through a state lattice, as a tree of steps from each node at which a word was put out."""

    steps: np.ndarray  # (steps, 2): a link, and the step before it. A tree's root has neither
    arcs: np.ndarray  # (arcs, 5) by target: source, target, the word put out, the last link, and the step before it


class Links(NamedTuple):
    marks: np.ndarray  # (links,) as on the arcs of an Fsa
    takes_frame: np.ndarray  # (links,)
    scores: np.ndarray  # (links, 4)


class _Parts(NamedTuple):
    """The arcs once they are cut. Nodes of the traces keep their numbers, and the cuts follow."""

    arcs: np.ndarray  # (parts, 3): source, target, word. Of the parts of a word, just one names it
    scores: np.ndarray  # (parts, 4)
    frames: np.ndarray  # (nodes,)
    boundaries: np.ndarray  # the nodes at which a word or a pause begins, and the final one, in topological order


def align_words(traces: Traces, links: Links, continues: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A ``Lattice``'s arcs and frames, and (arcs, 4) scores. ``continues`` (words,) marks a word's later pieces."""
    parts = _Parts(*_cut(*traces, *links, continues))
    by_source = np.argsort(parts.arcs[:, 0], kind="stable")
    arcs, scores = _joined(parts.arcs[by_source], parts.scores[by_source], parts.boundaries, len(parts.frames))
    by_target = np.argsort(arcs[:, 1], kind="stable")
    return arcs[by_target], parts.frames[parts.boundaries], scores[by_target]


@kernel
def _cut(
    steps: np.ndarray,
    arcs: np.ndarray,
    marks: np.ndarray,
    takes_frame: np.ndarray,
    link_scores: np.ndarray,
    continues: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The fields of ``_Parts``. Arcs that cross a boundary after the same step share that cut, and all before it.

    No mark tells where a later piece of a word begins, so that is taken to be where the piece is put out.
    """
    final = arcs[-1, 1]
    room = final + 1 + len(steps)  # for nodes: a step has at most one cut
    frames = np.zeros(room, np.int32)
    in_word = np.zeros(room, np.bool_)  # whether a word has begun, but not its last unit
    early = np.full(room, NO_WORD, np.int32)  # a word that has been put out, but has not begun
    reached = np.full(room, NONE, np.int32)  # of a boundary: the last part that leads to it
    cut_after = np.full(len(steps), NONE, np.int32)
    parts = np.empty((len(arcs) + len(steps), 3), np.int32)
    scores = np.empty((len(parts), _NUM_SCORES))
    trail = np.empty((len(steps) + 1, 2), np.int32)  # an arc's links backwards, each with the step before it
    num_nodes = final + 1
    num_parts = 0
    for source, target, put_out, link, step in arcs:
        length = 0
        while link != NONE:
            trail[length, 0] = link
            trail[length, 1] = step
            length += 1
            if marks[link] >= 0 and cut_after[step] != NONE:
                source = cut_after[step]
                break
            link = steps[step, 0]
            step = steps[step, 1]

        frame = frames[source]
        inside = in_word[source]
        waiting = early[source]
        unnamed = False  # whether a word has begun before it is put out
        word = NO_WORD
        if waiting != NO_WORD and continues[waiting]:
            word = waiting
            waiting = NO_WORD
        scores[num_parts] = 0.0
        for index in range(length - 1, -1, -1):
            link = trail[index, 0]
            step = trail[index, 1]
            mark = marks[link]
            begins_word = mark >= 0 and mark & FIRST > 0
            begins_pause = mark >= 0 and not inside and not begins_word
            if (begins_word or begins_pause) and frame > 0 and cut_after[step] == NONE:
                _add_part(parts, num_parts, source, num_nodes, word)
                source = cut_after[step] = num_nodes
                frames[source] = frame
                early[source] = waiting
                reached[source] = num_parts
                num_nodes += 1
                num_parts += 1
                scores[num_parts] = 0.0
                word = NO_WORD
            if begins_word:
                word = waiting
                unnamed = waiting == NO_WORD
                waiting = NO_WORD
            if mark >= 0:
                inside = (inside or begins_word) and mark & LAST == 0
            for column in range(_NUM_SCORES):
                scores[num_parts, column] += link_scores[link, column]
            frame += takes_frame[link]

        _add_part(parts, num_parts, source, target, put_out if unnamed else word)
        frames[target] = frame
        in_word[target] = inside
        early[target] = NO_WORD if unnamed else put_out
        if target == final or continues[put_out]:
            reached[target] = num_parts
        num_parts += 1
    boundaries = np.flatnonzero(reached != NONE)
    in_order = np.concatenate((np.zeros(1, np.int64), boundaries[np.argsort(reached[boundaries])]))
    return parts[:num_parts], scores[:num_parts], frames[:num_nodes], in_order


@kernel
def _add_part(parts: np.ndarray, row: int, source: int, target: int, word: int) -> None:
    parts[row, 0] = source
    parts[row, 1] = target
    parts[row, 2] = word


@kernel
def _joined(
    parts: np.ndarray, part_scores: np.ndarray, boundaries: np.ndarray, num_nodes: int
) -> tuple[np.ndarray, np.ndarray]:
    """An arc, and its scores, for each run of parts from one boundary to the next. The parts are sorted by source."""
    number = np.full(num_nodes, NONE, np.int32)
    for index, node in enumerate(boundaries):
        number[node] = index
    first_part = np.searchsorted(parts[:, 0].copy(), np.arange(num_nodes + 1))
    runs = [(0, 0, 0, 0)][:0]  # the first boundary, the word, the last part, and the run before that part
    for index, node in enumerate(boundaries):
        for part in range(first_part[node], first_part[node + 1]):
            runs.append((index, parts[part, 2] + 0, part, NONE))  # + 0 widens to 64 bits
    whole = [0][:0]
    for run, (source, word, last, _) in enumerate(runs):  # grows as it is read
        node = parts[last, 1]
        if number[node] != NONE:
            whole.append(run)
            continue
        for part in range(first_part[node], first_part[node + 1]):
            runs.append((source, max(word, parts[part, 2] + 0), part, run))
    arcs = np.empty((len(whole), 3), np.int32)
    scores = np.zeros((len(whole), _NUM_SCORES))
    for arc, run in enumerate(whole):
        source, word, last, _ = runs[run]
        _add_part(arcs, arc, source, number[parts[last, 1]], word)
        while run != NONE:
            _, _, part, run = runs[run]
            for column in range(_NUM_SCORES):
                scores[arc, column] += part_scores[part, column]
    return arcs, scores
