"""The numerator and the denominator of lattice-free MMI, for states that are known by their tree's *leaves*.

A leaf has the label ``leaf + 1``. Staying and moving on are equally likely, so the graphs carry no transition scores.
A chunk may begin and end anywhere in a sequence.
"""

from collections.abc import Iterable

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import FINAL, NEXT_STATE, NO_WORD, Fsa

_SILENCE = 0


def denominator_graph(sequences: Iterable[np.ndarray], num_leaves: int) -> Fsa:
    """An unsmoothed bigram of the sequences, with silence around each. A leaf is also the state after it.

    A chunk starts in each leaf as often as that was seen. A leaf that no sequence has is given one use, or its score
    would never be trained.
    """
    counts = np.zeros((num_leaves, num_leaves))
    for sequence in sequences:
        np.add.at(counts, (np.append(_SILENCE, sequence), np.append(sequence, _SILENCE)), 1)
    unseen = counts.sum(axis=0) == 0
    counts[_SILENCE, unseen] = counts[unseen, _SILENCE] = 1
    uses = counts.sum(axis=1)
    states = np.arange(1, num_leaves + 1)
    chances = counts / uses[:, None] + np.eye(num_leaves)  # a leaf may stay, or be followed by itself
    sources, targets = chances.nonzero()
    rows = [
        np.column_stack([0 * states, states, states, np.log(uses / uses.sum())]),
        np.column_stack([sources + 1, targets + 1, targets + 1, np.log(chances[sources, targets])]),
        np.column_stack([states, *np.tile([[num_leaves + 1], [FINAL], [0]], num_leaves)]),
    ]
    return _graph(np.concatenate(rows), num_leaves + 2)


def numerator_graph(leaves: np.ndarray, starts: np.ndarray, frames: int, tolerance: int) -> Fsa:
    """The leaves in order, each within ``tolerance`` frames of its own. One of them starts at frame 0 or before.

    A leaf that starts no later than the one before is first put off until it does, so that there is always a path.
    """
    steps = np.arange(len(starts))
    return _graph(*_unrolled(leaves, np.maximum.accumulate(starts - steps) + steps, frames, tolerance))


def _graph(rows: np.ndarray, num_states: int) -> Fsa:
    """From each arc's source, target, label and score."""
    return Fsa.from_table(np.hstack([rows, np.broadcast_to([0, NO_WORD, NEXT_STATE], (len(rows), 3))]), num_states)


@kernel
def _unrolled(leaves: np.ndarray, starts: np.ndarray, frames: int, tolerance: int) -> tuple[np.ndarray, int]:
    """The arcs, and the number of states. A state is a place in the sequence at a frame."""
    rows = np.zeros(((2 * frames + 1) * (2 * tolerance + 1), 4))
    size = 0
    num_states = 1
    low = high = old_low = old_high = old_base = 0  # the places low to high - 1 may take the frame
    for frame in range(frames):
        while high < len(starts) and starts[high] - tolerance <= frame:
            high += 1
        while low + 1 < len(starts) and starts[low + 1] + tolerance <= frame:
            low += 1
        for place in range(low, high):
            before = range(max(place - 1, old_low), min(place + 1, old_high)) if frame else range(1)
            for source in before:
                rows[size, 0] = old_base + source - old_low
                rows[size, 1] = num_states + place - low
                rows[size, 2] = leaves[place] + 1
                size += 1
        old_low = low
        old_high = high
        old_base = num_states
        num_states = num_states + high - low
    for state in range(old_base, num_states):
        rows[size, 0] = state
        rows[size, 1] = num_states
        rows[size, 2] = FINAL
        size += 1
    return rows[:size], num_states + 1
