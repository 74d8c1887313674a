"""What an engine does: graph searches over acoustic scores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np

from autolex.compute.simd import DeferredScores
from autolex.graphs.fsa import Fsa

if TYPE_CHECKING:
    from torch import Tensor

T = TypeVar("T")
Scores = np.ndarray | DeferredScores
MIN_POSTERIOR = 1e-5


@dataclass(frozen=True, eq=False)
class Path:
    arcs: np.ndarray  # in order, with the epsilon arcs and the final arc
    score: float


@dataclass(frozen=True, eq=False)
class Posteriors:
    """The probability of taking each arc at each frame, where it is at least ``MIN_POSTERIOR``."""

    frames: np.ndarray
    arcs: np.ndarray
    weights: np.ndarray
    score: float  # of all paths together


@dataclass(frozen=True, eq=False)
class StateLattice:
    """The paths near the best, as links between nodes, in any order. A node is a state of the graph at a frame."""

    links: np.ndarray  # (links, 3) int32: source node, target node, and the graph's arc. Nodes count from 0
    acoustic: np.ndarray  # (links,) float32: the score of the frame that is taken, or 0


class Engine(Protocol):
    """Each utterance has (frames, columns) float32 scores, and label ``c + 1`` reads column ``c``.

    A result is ``None`` where no path within the beam reaches the final state.
    """

    def best_paths(self, graphs: Sequence[Fsa], scores: Sequence[Scores], beam: float) -> list[Path | None]:
        """Viterbi, with a graph for each utterance."""

    def posteriors(self, graphs: Sequence[Fsa], scores: Sequence[Scores], beam: float) -> list[Posteriors | None]:
        """Forward-backward, with a graph for each utterance."""

    def decode(self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int) -> list[Path | None]:
        """Pruned Viterbi in one large graph."""

    def lattices(
        self, graph: Fsa, scores: Sequence[Scores], beam: float, max_active: int, lattice_beam: float
    ) -> list[StateLattice | None]:
        """The same search, which keeps each arc of a path that ends within ``lattice_beam`` of the best."""

    def occupancies(self, graphs: Fsa | Sequence[Fsa], scores: "Tensor", threads: int) -> tuple["Tensor", "Tensor"]:
        """Unpruned forward-backward over a network's (frames, sequences, columns) scores, in one graph or one each.

        It gives each sequence's total score, and that total's gradient: how probable each column is at each frame.
        Graphs have no epsilon arcs, no arc into their start, and a path of that many frames.
        """


def with_retries(
    search: Callable[[list[int], float], list[T | None]], count: int, beams: Sequence[float]
) -> list[T | None]:
    """Call ``search(indices, beam)`` with each beam in turn on the utterances that still have no result."""
    results: list[T | None] = [None] * count
    for beam in beams:
        if todo := [index for index, result in enumerate(results) if result is None]:
            for index, result in zip(todo, search(todo, beam), strict=True):
                results[index] = result
    return results
