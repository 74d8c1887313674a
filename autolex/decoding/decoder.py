"""From features to words.

A language model that is too large for the graph is pruned for it, and the whole one then rescores the lattices.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import TypeVar

import numpy as np

from autolex.acoustic.base import search_scores
from autolex.base.config import Amount, Count
from autolex.compute.spool import Lazy
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import Path, Scores, StateLattice, with_retries
from autolex.graphs.fsa import NO_WORD, Fsa
from autolex.graphs.lattices.lattice import Lattice, part_weights
from autolex.graphs.lattices.rescoring import Rescorer
from autolex.graphs.lattices.word_pairs import word_lattice
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.entropy_pruning import prune
from autolex.lang.ngram import NgramModel
from autolex.lang.pieces import joined
from autolex.model.system import System, Weights

T = TypeVar("T")
R = TypeVar("R")
_WIDENINGS = (1, 2, 6)  # of the beam, each tried where the one before found no path
ShardScores = Mapping[str, Scores]  # by utterance id
Hypotheses = dict[str, list[str]]  # an utterance that no path survives has no entry
Search = Callable[[list[Scores], float, int], list[R | None]]  # of scores, a beam, and the most active states


@dataclass(frozen=True)
class DecodeConfig:
    beam: Amount
    lm_beam: Amount
    rescoring_beam: Amount
    lattice_beam: Amount
    max_active: Count
    first_pass_active: Count
    graph_ngrams: Count
    tuning_minutes: Amount
    judging_minutes: Amount

    def at_stride(self, stride: int) -> "DecodeConfig":
        """For scores of so many frames each. A state then stands for several, and has their arcs."""
        most, first = (-(-states // stride) for states in (self.max_active, self.first_pass_active))
        return replace(self, max_active=most, first_pass_active=first)

    def beam_for(self, weights: Weights, rescored: bool = False) -> float:
        lm_beam = self.lm_beam + (self.rescoring_beam if rescored else 0)
        return self.beam + lm_beam * weights.lm_weight + max(weights.word_penalty, 0)


@dataclass(frozen=True, eq=False)
class Decoder:
    graph: Fsa
    words: list[str]  # by the graph's word ids
    score: Callable[[np.ndarray], Scores]  # features → acoustic scores
    weights: Weights
    config: DecodeConfig
    runtime: Runtime
    rescorer: Rescorer | None = None  # if the graph holds only part of the language model
    stride: int = 1  # frames of features for each frame of scores

    @classmethod
    def of(cls, system: System, lm: NgramModel, config: DecodeConfig, runtime: Runtime) -> "Decoder":
        compiler = GraphCompiler(system.hmm, system.graph_lexicon(lm.words))
        pruned = prune(lm, config.graph_ngrams)
        graph = compiler.hclg(pruned)
        rescorer = None if pruned is lm else Rescorer(lm, compiler.words)
        return cls.in_graph(graph, compiler.words, rescorer, system, config, runtime)

    @classmethod
    def in_graph(
        cls,
        graph: Fsa,
        words: list[str],
        rescorer: Rescorer | None,
        system: System,
        config: DecodeConfig,
        runtime: Runtime,
    ) -> "Decoder":
        score, stride = partial(search_scores, system.acoustic), system.hmm.stride
        if not system.has_learned_g2p:  # whose many variants fill the search at any frame rate
            config = config.at_stride(stride)
        return cls(graph, words, score, system.weights, config, runtime, rescorer, stride)

    def scored_by(self, system: System) -> "Decoder":
        """The same graph, with the acoustic model and weights of a system that has the same states."""
        return replace(self, score=partial(search_scores, system.acoustic), weights=system.weights)

    def paths(self, data: Dataset) -> Iterator[tuple[str, Path]]:
        """The best path of each utterance that has one, with its id."""
        return self._paths(self.scores, data.shards)

    def lattices(self, data: Dataset, use: Callable[[Lattice], R]) -> Iterator[tuple[str, R]]:
        """What ``use`` makes of the lattice of each utterance that has one, within the job that found it."""
        return self._lattices(self.scores, data.shards, use)

    def spelled(self, ids: Iterable[int]) -> list[str]:
        return joined(self.words[id] for id in ids)

    def symbols_of(self, path: Path) -> list[str]:
        """Its words and word pieces."""
        ids = self.graph.words[path.arcs]
        return [self.words[id] for id in ids[ids != NO_WORD]]

    def words_of(self, path: Path) -> list[str]:
        return joined(self.symbols_of(path))

    def pdfs_of(self, path: Path) -> np.ndarray:
        return Alignment.of(self.graph, path).pdfs

    def scores(self, shard: Shard) -> ShardScores:
        return {utterance.id: self.score(utterance.features) for utterance in shard.utterances}

    def kept_scores(self, data: Dataset) -> list[ShardScores]:
        """Each shard's, on disk, to be decoded with many graphs."""
        spool, score = self.runtime.jobs.spool(), self.score

        def keep(shard: Shard) -> ShardScores:
            kept = spool.keep([np.asarray(score(utterance.features)) for utterance in shard.utterances])
            return Lazy({u.id: scores for u, scores in zip(shard.utterances, kept, strict=True)}, np.asarray)

        return list(self.runtime.jobs.map(keep, data.shards))

    def decode(self, data: Dataset) -> Hypotheses:
        return {id: self.words_of(path) for id, path in self.paths(data)}

    def decode_scores(self, scores: list[ShardScores]) -> Hypotheses:
        """Decode shards that are scored already."""
        return {id: self.words_of(path) for id, path in self._paths(lambda shard: shard, scores)}

    def frame_pdfs(self, data: Dataset) -> dict[str, np.ndarray]:
        """The pdf id of each frame on the best path. Rescoring would hardly change these."""
        paths = replace(self, rescorer=None).paths(data)
        return {id: self.pdfs_of(path) for id, path in paths}

    def _paths(self, score: Callable[[T], ShardScores], shards: list[T]) -> Iterator[tuple[str, Path]]:
        if self.rescorer:
            weights = part_weights(**vars(self.weights))
            return self._lattices(score, shards, lambda lattice: lattice.best_path(weights))
        graph, engine = self.graph.reweighted(**vars(self.weights)), self.runtime.engine
        return self._searched(score, shards, lambda scores, beam, active: engine.decode(graph, scores, beam, active))

    def _lattices(
        self, score: Callable[[T], ShardScores], shards: list[T], use: Callable[[Lattice], R]
    ) -> Iterator[tuple[str, R]]:
        plain, graph, engine = self.graph, self.graph.reweighted(**vars(self.weights)), self.runtime.engine
        weights, rescorer = part_weights(**vars(self.weights)), self.rescorer
        lattice_beam = self.config.lattice_beam * self.weights.lm_weight

        def finished(states: StateLattice) -> Lattice:
            lattice = word_lattice(states, plain, weights, lattice_beam)
            return rescorer(lattice) if rescorer else lattice

        def search(scores: list[Scores], beam: float, active: int) -> list[R | None]:
            found = engine.lattices(graph, scores, beam, active, lattice_beam)
            return [None if states is None else use(finished(states)) for states in found]

        return self._searched(score, shards, search)

    def _searched(
        self, score: Callable[[T], ShardScores], shards: list[T], search: Search[R]
    ) -> Iterator[tuple[str, R]]:
        beam, max_active = self.config.beam_for(self.weights, self.rescorer is not None), self.config.max_active

        def work(shard: T) -> list[tuple[str, R]]:
            ids, arrays = zip(*score(shard).items(), strict=True)

            def attempt(indices: list[int], factor: float) -> list[R | None]:
                return search([arrays[i] for i in indices], factor * beam, round(factor * max_active))

            results = zip(ids, with_retries(attempt, len(ids), _WIDENINGS), strict=True)
            return [(id, result) for id, result in results if result is not None]

        return chain.from_iterable(self.runtime.jobs.map(work, shards))
