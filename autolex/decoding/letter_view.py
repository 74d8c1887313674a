"""Rescoring a lattice with a network that hears each word through its letters.

A network of learned phones and one of letters have about as many errors, but not the same ones. A path's acoustic
score becomes a weighted mean of the two networks', so that a word must satisfy both.
"""

from dataclasses import dataclass

import numpy as np

from autolex.acoustic.chain import SCALE
from autolex.graphs.lattices.context import arc_states
from autolex.graphs.lattices.lattice import ACOUSTIC, Lattice, Scales
from autolex.graphs.lattices.realignment import realigned_scores
from autolex.graphs.lattices.rescoring import Rescorer
from autolex.model.system import LETTERS, System

_SLACK = 4  # steps by which the two networks' boundaries may differ
_SKIP_COST = 100.0  # of a letter for which there is no time: about the search's beam


@dataclass(frozen=True, eq=False)
class LetterRescorer(Rescorer):
    letters: System
    name = LETTERS

    def __call__(self, lattice: Lattice, features: np.ndarray, scales: Scales) -> Lattice:
        """Its score is the difference between the two networks', in the units of the language model's."""
        hmm = self.letters.hmm
        assert self.letters.g2p is not None
        states = arc_states(lattice, self.letters.g2p.pronounce, hmm)
        scores = realigned_scores(states, self.letters.acoustic.scores(features), hmm.stride, _SLACK, _SKIP_COST)
        return states.lattice.with_score(self.name, (scores - states.lattice.scores[ACOUSTIC]) / SCALE)
