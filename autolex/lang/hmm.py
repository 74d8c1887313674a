"""The unit inventory: each unit's HMM, and which density (``pdf_id``) each state uses in each context.

Every unit is a left-to-right chain of states with self-loops. Unit 0 is silence. A *token* is a
unit at a position in its word: ``unit * NUM_POSITIONS + position``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

SILENCE = "<sil>"
SILENCE_STATES = 3
INSIDE, FIRST, LAST, ONLY = range(4)  # FIRST and LAST are bits: ONLY is both
NUM_POSITIONS = 4
LEFT, RIGHT, POSITION = range(3)  # what a tree's question asks about


def within_words(contexts: np.ndarray) -> np.ndarray:
    """(n, 3) contexts with silence in the place of the units of other words."""
    left, right, position = contexts.T
    return np.column_stack([left * (position & FIRST == 0), right * (position & LAST == 0), position])


@dataclass(frozen=True, eq=False)
class Tying:
    """A decision tree for each state of each unit. A reference ``r < 0`` is the leaf ``pdf_id = ~r``."""

    roots: np.ndarray  # (states of all units,) references
    nodes: np.ndarray  # (nodes, 4): what is asked about, the question, the references for yes and no
    questions: np.ndarray  # (questions, units or positions), True for the members of the set
    within_word: bool = False  # a word's neighbours count as silence

    @classmethod
    def untied(cls, num_states: int) -> "Tying":
        return cls(~np.arange(num_states, dtype=np.int32), np.zeros((0, 4), np.int32), np.zeros((0, 0), bool))

    def renumbered(self, pdfs: np.ndarray) -> "Tying":
        """The same trees, in which what was pdf ``i`` is ``pdfs[i]``."""

        def mapped(references: np.ndarray) -> np.ndarray:
            return np.where(references < 0, ~pdfs[~np.minimum(references, -1)], references).astype(np.int32)

        return replace(self, roots=mapped(self.roots), nodes=np.hstack([self.nodes[:, :2], mapped(self.nodes[:, 2:])]))

    def lookup(self, states: np.ndarray, contexts: np.ndarray) -> np.ndarray:
        """The pdf ids for (n,) states in (n, 3) contexts."""
        references = self.roots[states]
        contexts = within_words(contexts) if self.within_word else contexts
        while len(rows := np.flatnonzero(references >= 0)):
            slot, question, yes, no = self.nodes[references[rows]].T
            references[rows] = np.where(self.questions[question, contexts[rows, slot]], yes, no)
        return ~references


@dataclass(frozen=True, eq=False)
class Hmm:
    units: tuple[str, ...]
    first_state: np.ndarray  # (units + 1,): unit u owns states first_state[u] to first_state[u + 1] - 1
    tying: Tying
    self_loop: np.ndarray  # (pdfs,) probability of staying
    origins: np.ndarray | None = None  # (units,) the unit whose densities each one shares, if any do
    stride: int = 1  # frames of features in each frame of the HMM
    lengths: np.ndarray | None = None  # (units,) by which units that are too short for the stride are ``grouped``

    @classmethod
    def context_free(cls, num_states: Mapping[str, int]) -> "Hmm":
        """Silence and these units, each state with a density of its own."""
        sizes = {SILENCE: SILENCE_STATES, **num_states}
        first_state = np.cumsum([0, *sizes.values()]).astype(np.int32)
        total = int(first_state[-1])
        return cls(tuple(sizes), first_state, Tying.untied(total), np.full(total, 0.75))

    @property
    def num_pdfs(self) -> int:
        return len(self.self_loop)

    @property
    def has_context(self) -> bool:
        return len(self.tying.nodes) > 0

    @cached_property
    def unit_id(self) -> dict[str, int]:
        return {unit: index for index, unit in enumerate(self.units)}

    @cached_property
    def context_unit(self) -> np.ndarray:
        """(units,) what each unit counts as in its neighbours' trees: itself, or the unit that it was cut from."""
        return np.arange(len(self.units)) if self.origins is None else self.origins

    @property
    def num_context_units(self) -> int:
        """Silence and the others that count as themselves. They stand before those that were cut from them."""
        return int((self.context_unit == np.arange(len(self.units))).sum())

    def states(self, unit: str) -> np.ndarray:
        """The unit's states. Without context they are also its pdf ids, as silence's always are."""
        index = self.unit_id[unit]
        return np.arange(self.first_state[index], self.first_state[index + 1])

    @cached_property
    def pdf_unit(self) -> np.ndarray:
        """(pdfs,) the unit that each density belongs to."""
        owner = np.ones(self.num_pdfs, np.int64)  # one that nothing leads to is still speech
        units = np.repeat(self.context_unit, np.diff(self.first_state))
        references = self.tying.roots
        while len(references):
            leaf = references < 0
            owner[~references[leaf]] = units[leaf]
            references = self.tying.nodes[references[~leaf], 2:].ravel()
            units = np.repeat(units[~leaf], 2)
        return owner

    def grouped(self, units: Sequence[int]) -> list[tuple[int, int]]:
        """The units that a word keeps at this frame rate: where in the word each group begins, and its longest unit.

        A group ends once its ``lengths`` add up to 1, or to a half before a unit that is long enough alone. Less than a
        half at the end of the word joins the group before it.
        """
        if self.lengths is None or not units:
            return list(enumerate(units))
        lengths = self.lengths[list(units)]
        firsts = [0]
        total = 0.0
        for index, length in enumerate(lengths.tolist()):
            if total >= (0.5 if length >= 1 else 1):
                firsts.append(index)
                total = 0.0
            total += length
        if len(firsts) > 1 and total < 0.5:
            firsts.pop()
        return [(a, units[a + int(lengths[a:b].argmax())]) for a, b in pairwise([*firsts, len(units)])]

    def tokens(self, pronunciation: Sequence[str], begins: bool = True, ends: bool = True) -> list[int]:
        """A word piece may neither begin nor end its word."""
        units = [self.unit_id[unit] for unit in pronunciation]
        tokens = [unit * NUM_POSITIONS for _, unit in self.grouped(units)]
        tokens[0] |= FIRST * begins
        tokens[-1] |= LAST * ends
        return tokens
