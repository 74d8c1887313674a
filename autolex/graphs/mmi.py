"""The numerator and the denominator of lattice-free MMI, for units of one state each, known by their tree's *leaves*.

A leaf's first frame has the label ``leaf + 1``, and each further one that plus ``loop_offset``. Staying and moving on
are equally likely, so the graphs carry no transition scores. A chunk may begin and end anywhere in a sequence.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from autolex.compute.kernels import kernel
from autolex.graphs.fsa import FINAL, NEXT_STATE, NO_WORD, Fsa

SILENT_LEAF = 0
History = tuple[int, ...]


def denominator_graph(sequences: Iterable[Sequence[int]], num_leaves: int, loop_offset: int, long_states: int) -> Fsa:
    """An unsmoothed bigram of the sequences, in which up to ``long_states`` of the commonest histories have two leaves.

    Any sequence can follow any other. A leaf that none has is given one use, or its score would never be trained.
    """
    trigrams = Counter[History]()
    for sequence in sequences:
        leaves = [SILENT_LEAF, SILENT_LEAF, *sequence, SILENT_LEAF, SILENT_LEAF]
        trigrams.update(zip(leaves, leaves[1:], leaves[2:], strict=False))
    for leaf in sorted(set(range(num_leaves)) - {last for *_, last in trigrams}):
        trigrams.update([(SILENT_LEAF, SILENT_LEAF, leaf), (SILENT_LEAF, leaf, SILENT_LEAF)])
    uses = Counter[History]()
    for trigram, count in trigrams.items():
        uses[trigram[:2]] += count * (SILENT_LEAF not in trigram[:2])
    long = {history for history, count in uses.most_common(long_states) if count}
    counts = defaultdict[History, Counter[History]](Counter)
    for trigram, count in trigrams.items():
        source, target = (pair if pair in long else pair[1:] for pair in (trigram[:2], trigram[1:]))
        counts[source][target] += count
    return _ngram_graph(counts, loop_offset)


def _ngram_graph(counts: dict[History, Counter[History]], loop_offset: int) -> Fsa:
    """A chunk starts in each history as often as that was seen."""
    state = {history: number for number, history in enumerate(sorted(counts), 1)}
    final, total, rows = len(state) + 1, sum(own.total() for own in counts.values()), []
    for history, own in sorted(counts.items()):
        here, label, seen = state[history], history[-1] + 1, own.total()
        rows += [(0, here, first, seen / total) for first in sorted({label, label + loop_offset})]
        rows += [(here, here, label + loop_offset, 1.0), (here, final, FINAL, 1.0)]
        rows += [(here, state[target], target[-1] + 1, count / seen) for target, count in sorted(own.items())]
    table = np.array(rows)
    return _graph(table[:, :3], np.log(table[:, 3]), final + 1)


def numerator_graph(leaves: np.ndarray, starts: np.ndarray, frames: int, tolerance: int, loop_offset: int) -> Fsa:
    """The leaves in order, each within ``tolerance`` frames of its own. One of them starts at frame 0 or before.

    A leaf that starts no later than the one before is first put off until it does, so that there is always a path.
    """
    steps = np.arange(len(starts))
    arcs, num_states = _unrolled(leaves, np.maximum.accumulate(starts - steps) + steps, frames, tolerance, loop_offset)
    return _graph(arcs, np.zeros(len(arcs)), num_states)


def _graph(arcs: np.ndarray, scores: np.ndarray, num_states: int) -> Fsa:
    rest = np.broadcast_to([0, NO_WORD, NEXT_STATE], (len(arcs), 3))
    return Fsa.from_table(np.column_stack([arcs, scores, rest]), num_states)


@kernel
def _unrolled(
    leaves: np.ndarray, starts: np.ndarray, frames: int, tolerance: int, loop_offset: int
) -> tuple[np.ndarray, int]:
    """Source, target and label of each arc, and the number of states. A state is a leaf at a frame."""
    arcs = np.empty(((2 * frames + 1) * (2 * tolerance + 1), 3), np.int64)
    size, num_states = 0, 1
    low = high = old_low = old_high = old_base = 0  # the leaves low to high - 1 may take the frame
    for frame in range(frames):
        while high < len(starts) and starts[high] - tolerance <= frame:
            high += 1
        while low + 1 < len(starts) and starts[low + 1] + tolerance <= frame:
            low += 1
        for index in range(low, high):
            state, label = num_states + index - low, leaves[index] + 1
            if old_low <= index - 1 < old_high or (frame == 0 and starts[index] + tolerance >= 0):
                source = old_base + index - 1 - old_low if frame else 0
                arcs[size, 0], arcs[size, 1], arcs[size, 2] = source, state, label
                size += 1
            if old_low <= index < old_high or (frame == 0 and starts[index] - tolerance < 0):
                source = old_base + index - old_low if frame else 0
                arcs[size, 0], arcs[size, 1], arcs[size, 2] = source, state, label + loop_offset
                size += 1
        old_low, old_high, old_base, num_states = low, high, num_states, num_states + high - low
    for state in range(old_base, num_states):
        arcs[size, 0], arcs[size, 1], arcs[size, 2] = state, num_states, FINAL
        size += 1
    return arcs[:size], num_states + 1
