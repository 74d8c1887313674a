"""A path through a graph, read as a state for each frame, and from that as units and words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autolex.features.dataset import Span
from autolex.graphs.engines.base import Path
from autolex.graphs.fsa import NEXT_STATE, Fsa
from autolex.lang.hmm import FIRST, LAST, NUM_POSITIONS, Hmm
from autolex.lang.lexicon import Pronunciation


@dataclass(frozen=True, eq=False)
class Alignment:
    pdfs: np.ndarray  # (frames,)
    marks: np.ndarray  # (frames,) as on the arcs of an Fsa
    score: float

    @classmethod
    def of(cls, graph: Fsa, path: Path) -> "Alignment":
        labels = graph.labels[path.arcs]  # take would first copy the whole column
        taken = labels > 0
        return cls(labels[taken] - 1, graph.marks.take(path.arcs[taken]), path.score)

    def tokens(self) -> tuple[np.ndarray, np.ndarray]:
        """The tokens (n,), and the frames (n + 1,) between which they lie."""
        starts = np.flatnonzero(self.marks >= 0)
        return self.marks[starts], np.append(starts, len(self.marks))

    def units(self, hmm: Hmm) -> list[Span]:
        tokens, bounds = (array.tolist() for array in self.tokens())
        return [Span(hmm.units[t // NUM_POSITIONS], bounds[i], bounds[i + 1]) for i, t in enumerate(tokens)]

    def word_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """(words,) each: the first frame, and the frame after the last."""
        tokens, bounds = self.tokens()
        return bounds[:-1][tokens & FIRST > 0], bounds[1:][tokens & LAST > 0]

    def words(self, words: Sequence[str]) -> list[Span]:
        starts, ends = self.word_bounds()
        return [Span(*span) for span in zip(words, starts.tolist(), ends.tolist(), strict=True)]

    def pronunciations(self, hmm: Hmm) -> list[Pronunciation]:
        tokens, _ = self.tokens()
        units = [hmm.units[unit] for unit in tokens // NUM_POSITIONS]
        limits = zip(np.flatnonzero(tokens & FIRST), np.flatnonzero(tokens & LAST), strict=True)
        return [tuple(units[first : last + 1]) for first, last in limits]

    def contexts(self, hmm: Hmm) -> np.ndarray:
        """(frames, 4): the HMM state, then the left unit, the right unit and the position in the word."""
        tokens, bounds = self.tokens()
        units = np.pad(tokens // NUM_POSITIONS, 1)
        index = np.repeat(np.arange(len(tokens)), np.diff(bounds))
        moves = np.cumsum(self.marks == NEXT_STATE)
        states = hmm.first_state[units[index + 1]] + moves - moves[bounds[index]]
        units = hmm.context_unit[units]
        return np.column_stack([states, units[index], units[index + 2], tokens[index] % NUM_POSITIONS])
