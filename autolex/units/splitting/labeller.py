"""The labeller F1: one HMM over all speech, whose states are the units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
import scipy.sparse

from autolex.acoustic.full_gaussians import FullGaussians, expand_full
from autolex.acoustic.mllr import MeanStats, MllrConfig, adapted_means
from autolex.base.errors import AutolexError
from autolex.compute.spool import Lazy
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.fsa import FINAL, NEXT_STATE, NO_WORD, Fsa
from autolex.graphs.runtime import Runtime

_BEAM = 60.0  # every state may end an utterance, so no search fails
_PIECE = 3000  # frames searched at a time, so that a long recording needs no more memory
_MIN_WEIGHT = 1e-3


@dataclass(frozen=True, eq=False)
class Statistics:
    moments: np.ndarray  # (states, expanded dim)
    moves: np.ndarray  # (states, states) expected transitions
    score: float


@dataclass(frozen=True, eq=False)
class Labeller:
    gaussians: FullGaussians
    transitions: np.ndarray  # (states, states), mostly zero
    occupancy: np.ndarray  # (states,) share of the frames, and the probability of starting there

    @property
    def num_states(self) -> int:
        return len(self.transitions)

    @cached_property
    def graph(self) -> Fsa:
        """State s of the HMM is state s + 1 of the graph, and so is the label of the arcs into it."""
        size = self.num_states
        table = np.zeros((size + 2, size + 2))
        table[0, 1:-1] = np.maximum(self.occupancy, 1e-8)
        table[1:-1, 1:-1] = self.transitions
        table[1:-1, -1] = 1
        source, target = np.nonzero(table)
        rows = np.zeros((len(source), 7))
        rows[:, 0] = source
        rows[:, 1] = target
        rows[:, 2] = np.where(target > size, FINAL, target)
        rows[:, 3] = np.log(table[source, target])
        rows[:, 5] = NO_WORD
        rows[:, 6] = NEXT_STATE
        return Fsa.from_table(rows, size + 2)

    @cached_property
    def silent(self) -> np.ndarray:
        """(states,) the quiet side of the best split by the first feature, which for MFCCs is the loudness."""
        level = self.gaussians.means[:, 0]
        weight = self.occupancy
        below = level[:, None] >= level
        share = below @ weight
        separation = (below @ (weight * (level - weight @ level))) ** 2 / (share * (1 - share) + 1e-9)
        return below[separation.argmax()]

    def label(self, features: np.ndarray, runtime: Runtime) -> np.ndarray:
        """(frames,) the Viterbi state sequence."""
        labels = []
        for piece in _pieces(features):
            [path] = runtime.engine.decode(self.graph, [self.gaussians.scores(piece)], 2 * _BEAM, self.num_states + 2)
            if path is None:
                raise AutolexError("the features hold values that are not finite, so they cannot be labelled")
            labels.append(self.graph.labels[path.arcs[:-1]] - 1)
        return np.concatenate(labels)

    def label_all(self, data: Dataset, runtime: Runtime) -> Mapping[str, np.ndarray]:
        spool = runtime.jobs.spool()
        kept = runtime.jobs.map(
            lambda s: spool.keep([self.label(u.features, runtime) for u in s.utterances]), data.shards
        )
        return Lazy({u.id: labels for u, labels in zip(data, chain.from_iterable(kept), strict=True)}, np.asarray)

    def statistics(self, data: Dataset, runtime: Runtime) -> Statistics:
        """The E step of Baum-Welch."""
        graph = self.graph
        size = self.num_states

        def accumulate(shard: Shard) -> tuple[np.ndarray, np.ndarray, float]:
            pieces = [piece for utterance in shard.utterances for piece in _pieces(utterance.features)]
            moments = 0.0
            uses = np.zeros(len(graph.arcs))
            score = 0.0
            for batch in _batches(pieces):
                expanded = expand_full(np.concatenate(batch))
                offsets = np.cumsum([0, *map(len, batch)])
                scores = np.split(self.gaussians.expanded_scores(expanded), offsets[1:-1])
                results = runtime.engine.posteriors([graph] * len(batch), scores, _BEAM)
                found = [(result, offset) for result, offset in zip(results, offsets, strict=False) if result]
                frames = np.concatenate([result.frames + offset for result, offset in found])
                arcs, weights = (np.concatenate([getattr(r, name) for r, _ in found]) for name in ("arcs", "weights"))
                uses += np.bincount(arcs, weights, len(uses))
                keep = weights > _MIN_WEIGHT
                shares = (weights[keep].astype(np.float32), (graph.labels[arcs[keep]] - 1, frames[keep]))
                moments += scipy.sparse.csr_matrix(shares, (size, len(expanded))) @ expanded
                score += sum(result.score for result, _ in found)
            return np.asarray(moments, float), uses, score

        moments, uses, score = runtime.jobs.total(accumulate, data.shards)
        moves = np.zeros((size + 2, size + 2))
        moves[graph.arcs[:, 0], graph.arcs[:, 1]] = uses
        return Statistics(moments, moves[1:-1, 1:-1], score)

    def adapted(self, data: Dataset, config: MllrConfig, tree: bool, runtime: Runtime) -> "Labeller":
        """Unsupervised MLLR: label the speaker's frames, estimate the transforms, and repeat."""
        own = self.gaussians
        current = self
        features = np.concatenate([shard.features for shard in data.shards], dtype=np.float64)
        for _ in range(config.iterations):
            labels = np.concatenate(list(current.label_all(data, runtime).values()))
            sums = np.zeros_like(own.means)
            np.add.at(sums, labels, features)
            stats = MeanStats(own.means, own.precisions, np.bincount(labels, minlength=len(sums)), sums, self.silent)
            current = replace(self, gaussians=replace(own, means=adapted_means(stats, config, tree)))
        return current


def _pieces(features: np.ndarray) -> list[np.ndarray]:
    return np.array_split(features, -(-len(features) // _PIECE))


def _batches(pieces: list[np.ndarray]) -> list[list[np.ndarray]]:
    groups = (np.cumsum([len(piece) for piece in pieces]) - 1) // (2 * _PIECE)
    return [[piece for piece, g in zip(pieces, groups, strict=True) if g == group] for group in np.unique(groups)]
