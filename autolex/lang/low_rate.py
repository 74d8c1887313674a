"""The HMMs of a lower frame rate, for the units of a GMM system."""

from dataclasses import replace

import numpy as np

from autolex.lang.hmm import Hmm, Tying

_SHORTEST = 2.2  # frames of the lower rate that a unit is to last on average
_STATES_IN_STATE = 3


def low_rate_hmm(hmm: Hmm, stride: int) -> Hmm:
    """The same units without context, with a state for every three of theirs: one, unless they stand for syllables.

    Those of a single state, as pronunciations learned by ear have, are grouped.
    """
    sizes = np.diff(hmm.first_state)
    roots = hmm.tying.roots[hmm.first_state[:-1]]
    single = (sizes == 1) & (roots < 0)
    frames = 1 / (1 - hmm.self_loop[~np.minimum(roots, -1)])
    lengths = np.where(single, frames / (_SHORTEST * stride), 1.0) if single.any() and stride > 1 else None
    first_state = np.cumsum([0, *np.maximum((sizes + 1) // _STATES_IN_STATE, 1)]).astype(np.int32)
    count = int(first_state[-1])
    return Hmm(hmm.units, first_state, Tying.untied(count), np.full(count, 0.5), hmm.origins, stride, lengths=lengths)


def with_units_of(hmm: Hmm, source: Hmm) -> Hmm:
    """The lower rate's ``hmm``, once the GMM's has gained or lost units. A new one takes the tree of its letter."""
    states = [
        hmm.states(unit) if unit in hmm.unit_id else hmm.states(source.units[origin])[:1]
        for unit, origin in zip(source.units, source.context_unit, strict=True)
    ]
    tying = replace(hmm.tying, roots=hmm.tying.roots[np.concatenate(states)])
    first_state = np.cumsum([0, *map(len, states)]).astype(np.int32)
    return replace(low_rate_hmm(source, hmm.stride), first_state=first_state, tying=tying, self_loop=hmm.self_loop)
