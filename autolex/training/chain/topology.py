"""From a GMM system's HMMs and alignments to those of the lower frame rate, which have a tree of their own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from autolex.acoustic.sharing import shares_states
from autolex.acoustic.tree import build_tying, questions_from_data
from autolex.compute.spool import Lazy
from autolex.graphs.fsa import NEXT_STATE, SELF_LOOP
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import FIRST, LAST, NUM_POSITIONS, Hmm, Tying
from autolex.training.context import context_statistics
from autolex.training.em import Trainer

_MIN_OCCUPANCY = 100  # frames of features in a leaf


def regrouped(alignment: Alignment, hmm: Hmm) -> Alignment:
    """An alignment with other HMMs of the same units, in those of ``hmm``. Its frames stay, and its pdfs are unset."""
    tokens, bounds = alignment.tokens()
    marks = np.full(len(alignment.marks), SELF_LOOP, np.int32)
    marks[bounds[:-1]] = tokens
    if hmm.lengths is not None:
        for first, last in zip(np.flatnonzero(tokens & FIRST), np.flatnonzero(tokens & LAST), strict=True):
            places, units = np.array(hmm.grouped((tokens[first : last + 1] // NUM_POSITIONS).tolist())).T
            starts = bounds[first + places]
            marks[bounds[first] : bounds[last + 1]] = SELF_LOOP
            marks[starts] = units * NUM_POSITIONS
            marks[starts[0]] |= FIRST
            marks[starts[-1]] |= LAST
    new = Alignment(np.zeros_like(marks), marks, alignment.score)
    _mark_later_states(new, np.flatnonzero(alignment.marks != SELF_LOOP), hmm)
    return new


def _mark_later_states(alignment: Alignment, changes: np.ndarray, hmm: Hmm) -> None:
    """A unit's states share the old ones, which began at the frames ``changes``, as evenly as they can."""
    tokens, bounds = alignment.tokens()
    sizes = np.diff(hmm.first_state)[tokens // NUM_POSITIONS]
    old = np.searchsorted(changes, bounds)
    for state in range(1, sizes.max()):
        own = np.flatnonzero(sizes > state)
        alignment.marks[changes[old[own] + state * (old[own + 1] - old[own]) // sizes[own]]] = NEXT_STATE


def tied_hmm(untied: Hmm, alignments: Mapping[str, Alignment], leaves: int, trainer: Trainer) -> Hmm:
    """``low_rate_hmm`` with a tree that adds context until there are that many leaves, besides those learned by ear.

    A unit that the alignments never keep takes the tree of the letter that it was cut from.
    """
    stats = context_statistics(untied, Lazy(alignments, partial(regrouped, hmm=untied)), trainer)
    count = untied.num_context_units
    origins = _state_origins(untied)
    states = int(untied.first_state[count])
    letters = Hmm(untied.units[:count], untied.first_state[: count + 1], Tying.untied(states), np.zeros(states))
    by_letter = replace(stats, keys=np.column_stack([origins[stats.keys[:, 0]], stats.keys[:, 1:]]))
    questions = questions_from_data(by_letter, letters, trainer.floor)
    most = (leaves if shares_states(untied) else max(leaves, states)) + len(origins) - states
    tying = build_tying(stats, untied, questions, trainer.floor, most, 0.0, _MIN_OCCUPANCY)
    heard = np.isin(np.arange(len(origins)), stats.keys[:, 0])
    tying = replace(tying, roots=np.where(heard, tying.roots, tying.roots[origins]))
    references = np.concatenate([tying.roots, tying.nodes[:, 2:].ravel()])
    used = np.isin(np.arange(len(origins) + len(tying.nodes)), ~references)
    tying = tying.renumbered(np.cumsum(used) - 1)
    return replace(untied, tying=tying, self_loop=np.full(used.sum(), 0.5))


def _state_origins(hmm: Hmm) -> np.ndarray:
    """(states,) each state itself, or the first of the letter that its unit was cut from."""
    return np.arange(hmm.first_state[-1]) + np.repeat(
        hmm.first_state[hmm.context_unit] - hmm.first_state[:-1], np.diff(hmm.first_state)
    )


def leaves_on_path(alignment: Alignment, stride: int) -> np.ndarray:
    """A ``leaf_sequence``, from a network's own alignment."""
    starts = np.flatnonzero(alignment.marks != SELF_LOOP)
    return np.stack([alignment.pdfs[starts], stride * starts])


def leaf_sequence(alignment: Alignment, hmm: Hmm) -> np.ndarray:
    """(2, states) of an alignment in the units of ``hmm``: each one's leaf, and its first frame."""
    starts = np.flatnonzero(alignment.marks != SELF_LOOP)
    keys = alignment.contexts(hmm)[starts]
    return np.stack([hmm.tying.lookup(keys[:, 0], keys[:, 1:]), starts]).astype(np.int32)
