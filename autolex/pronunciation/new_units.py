"""A unit for a sound that a GMM system has none for."""

from dataclasses import replace

import numpy as np

from autolex.lang.hmm import NUM_POSITIONS, POSITION, Hmm
from autolex.lang.lexicon import Pronunciation
from autolex.model.system import System


def with_new_unit(system: System, name: str, word: Pronunciation, place: int) -> System:
    """It starts as a copy of the unit at that place in that word, and its neighbours' trees take it for that one.

    It has a density of its own for each state, in all contexts. It stands before the units that are learned by ear.
    """
    hmm = system.hmm
    units = hmm.context_unit[[hmm.unit_id[unit] for unit in word]]
    like = int(units[place])
    left, _, right = np.pad(units, 1)[place : place + 3]
    position = hmm.tokens(word)[place] % NUM_POSITIONS
    states = hmm.states(hmm.units[like])
    copied = hmm.tying.lookup(states, np.tile([left, right, position], (len(states), 1)))
    pdfs = np.append(np.arange(hmm.num_pdfs), copied)

    id = hmm.num_context_units
    roots = np.insert(hmm.tying.roots, hmm.first_state[id], ~np.arange(hmm.num_pdfs, len(pdfs)))
    extended = Hmm(
        (*hmm.units[:id], name, *hmm.units[id:]),
        np.cumsum([0, *np.insert(np.diff(hmm.first_state), id, len(states))]).astype(np.int32),
        replace(hmm.tying, roots=roots, questions=_questions(hmm, id, like)),
        hmm.self_loop[pdfs],
        np.insert(hmm.context_unit, id, id),
    )
    return replace(system, hmm=extended, acoustic=system.gmm.select(pdfs))


def _questions(hmm: Hmm, unit: int, like: int) -> np.ndarray:
    """Those about neighbours get the same answers for the one unit as for the other."""
    nodes = hmm.tying.nodes
    questions = np.pad(hmm.tying.questions, ((0, 0), (0, max(unit + 1 - hmm.tying.questions.shape[1], 0))))
    asked = nodes[nodes[:, 0] != POSITION, 1]
    questions[asked, unit] = questions[asked, like]
    return questions
