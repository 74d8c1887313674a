"""What the decoder heard in one utterance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autolex.features.dataset import Span
from autolex.graphs.engines.base import Path
from autolex.graphs.fsa import NO_WORD, Fsa
from autolex.graphs.lattices.lattice import WORDS, Lattice, Scales
from autolex.graphs.paths import Alignment
from autolex.lang.pieces import joined


@dataclass(frozen=True, eq=False)
class Hypothesis:
    symbols: list[str]  # words and word pieces
    starts: np.ndarray  # (words,) frames of the features
    ends: np.ndarray
    pdfs: np.ndarray | None = None  # for each frame of the scores. A lattice does not keep them

    @classmethod
    def of_path(cls, graph: Fsa, path: Path, symbols: Sequence[str], stride: int) -> "Hypothesis":
        ids = graph.words[path.arcs]
        alignment = Alignment.of(graph, path)
        starts, ends = alignment.word_bounds()
        return cls([symbols[id] for id in ids[ids != NO_WORD]], stride * starts, stride * ends, alignment.pdfs)

    @classmethod
    def best_in(cls, lattice: Lattice, scales: Scales) -> "Hypothesis":
        path = lattice.best_path(scales)
        starts, ends = lattice.spans[path].T
        begins_word = lattice.scores[WORDS][path] > 0
        symbols = [lattice.symbols[id] for id in lattice.word_ids[path]]
        return cls(symbols, starts[begins_word], ends[np.roll(begins_word, -1)])

    @property
    def words(self) -> list[str]:
        return joined(self.symbols)

    def timed_words(self, num_frames: int) -> list[Span]:
        """At a lower frame rate, the last step may reach beyond the features."""
        ends = np.minimum(self.ends, num_frames)
        return [Span(*span) for span in zip(self.words, self.starts.tolist(), ends.tolist(), strict=True)]
