"""From features to words."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from autolex.base.config import Amount, Count
from autolex.compute.spool import Lazy
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import Path, with_retries
from autolex.graphs.fsa import NO_WORD, Fsa
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import NgramModel
from autolex.lang.pieces import joined
from autolex.model.system import System, Weights

T = TypeVar("T")
_WIDENINGS = (1, 2, 6)  # of the beam, each tried where the one before found no path
Scores = Mapping[str, np.ndarray]  # a shard's, by utterance id
Hypotheses = dict[str, list[str]]  # an utterance that no path survives has no entry


@dataclass(frozen=True)
class DecodeConfig:
    beam: Amount
    lm_beam: Amount
    max_active: Count
    first_pass_active: Count
    tuning_minutes: Amount
    judging_minutes: Amount

    def beam_for(self, weights: Weights) -> float:
        return self.beam + self.lm_beam * weights.lm_weight + max(weights.word_penalty, 0)


@dataclass(frozen=True, eq=False)
class Decoder:
    graph: Fsa
    words: list[str]  # by the graph's word ids
    score: Callable[[np.ndarray], np.ndarray]  # features → acoustic scores
    weights: Weights
    config: DecodeConfig
    runtime: Runtime

    @classmethod
    def of(cls, system: System, lm: NgramModel, config: DecodeConfig, runtime: Runtime) -> "Decoder":
        compiler = GraphCompiler(system.hmm, system.for_decoding(lm.words).lexicon)
        return cls(
            compiler.hclg(lm),
            compiler.words,
            system.acoustic.scores,
            system.weights,
            config,
            runtime,
        )

    def scored_by(self, system: System) -> "Decoder":
        """The same graph, with the acoustic model and weights of a system that has the same states."""
        return replace(self, score=system.acoustic.scores, weights=system.weights)

    def paths(self, data: Dataset) -> Iterator[tuple[str, Path]]:
        """The best path of each utterance that has one, with its id."""
        return self._paths(self.scores, data.shards, self.weights)

    def words_of(self, path: Path) -> list[str]:
        ids = self.graph.words[path.arcs]
        return joined(self.words[word] for word in ids[ids != NO_WORD])

    def scores(self, shard: Shard) -> Scores:
        return {utterance.id: self.score(utterance.features) for utterance in shard.utterances}

    def kept_scores(self, data: Dataset) -> list[Scores]:
        """Each shard's, on disk, to be decoded many times."""
        spool, score = self.runtime.jobs.spool(), self.score

        def keep(shard: Shard) -> Scores:
            kept = spool.keep([score(utterance.features) for utterance in shard.utterances])
            return Lazy({u.id: scores for u, scores in zip(shard.utterances, kept, strict=True)}, np.asarray)

        return list(self.runtime.jobs.map(keep, data.shards))

    def decode(self, data: Dataset) -> Hypotheses:
        return self._words(self.paths(data))

    def decode_scores(self, scores: list[Scores], weights: Weights) -> Hypotheses:
        """Decode shards that are scored already, with other weights."""
        return self._words(self._paths(lambda shard: shard, scores, weights))

    def frame_pdfs(self, data: Dataset) -> dict[str, np.ndarray]:
        """The pdf id of each frame on the best path."""
        return {id: (labels := self.graph.labels[path.arcs])[labels > 0] - 1 for id, path in self.paths(data)}

    def _words(self, paths: Iterable[tuple[str, Path]]) -> Hypotheses:
        return {id: self.words_of(path) for id, path in paths}

    def _paths(self, score: Callable[[T], Scores], shards: list[T], weights: Weights) -> Iterator[tuple[str, Path]]:
        graph = self.graph.reweighted(weights.lm_weight, weights.word_penalty)
        beam, config, engine = self.config.beam_for(weights), self.config, self.runtime.engine

        def decode(shard: T) -> list[tuple[str, Path]]:
            ids, arrays = zip(*score(shard).items(), strict=True)

            def search(indices: list[int], factor: float) -> list[Path | None]:
                max_active = round(factor * config.max_active)
                return engine.decode(graph, [arrays[i] for i in indices], factor * beam, max_active)

            return [
                (id, path) for id, path in zip(ids, with_retries(search, len(ids), _WIDENINGS), strict=True) if path
            ]

        return chain.from_iterable(self.runtime.jobs.map(decode, shards))
