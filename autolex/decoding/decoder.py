"""From features to words."""

from dataclasses import dataclass

import numpy as np

from autolex.config import Amount, Count
from autolex.engines import Runtime
from autolex.engines.base import Path, with_retries
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.fsa import NO_WORD, Fsa
from autolex.ngram import NgramModel
from autolex.system import System, Weights

Hypotheses = dict[str, list[str]]  # an utterance that no path survives has no entry


@dataclass(frozen=True)
class DecodeConfig:
    beam: Amount
    lm_beam: Amount
    max_active: Count
    tuning_minutes: Amount
    ngram_order: Count


class Decoder:
    def __init__(self, system: System, lm: NgramModel, config: DecodeConfig, runtime: Runtime) -> None:
        compiler = GraphCompiler(system.hmm, system.lexicon)
        self.words = compiler.words
        self.graph = compiler.language_model(lm)
        self.system, self.config, self.runtime = system, config, runtime

    def scores(self, shard: Shard) -> dict[str, np.ndarray]:
        return {
            utterance.id: self.system.acoustic.scores(utterance.features) for utterance in shard.utterances
        }

    def decode(self, data: Dataset) -> Hypotheses:
        weights = self.system.weights
        graph = self.graph.reweighted(weights.lm_weight, weights.word_penalty)
        parts = self.runtime.jobs.map(
            lambda shard: self._search(graph, self.scores(shard), weights), data.shards
        )
        return {id: words for part in parts for id, words in part.items()}

    def decode_scores(self, scores: list[dict[str, np.ndarray]], weights: Weights) -> Hypotheses:
        """Decode shards that are scored already, with other weights."""
        graph = self.graph.reweighted(weights.lm_weight, weights.word_penalty)
        parts = self.runtime.jobs.map(lambda shard: self._search(graph, shard, weights), scores)
        return {id: words for part in parts for id, words in part.items()}

    def _search(self, graph: Fsa, scores: dict[str, np.ndarray], weights: Weights) -> Hypotheses:
        arrays = list(scores.values())
        beam = self.config.beam + self.config.lm_beam * weights.lm_weight + max(weights.word_penalty, 0)

        def search(indices: list[int], factor: float) -> list[Path | None]:
            max_active = round(factor * self.config.max_active)
            return self.runtime.engine.decode(graph, [arrays[i] for i in indices], factor * beam, max_active)

        return {
            id: [self.words[word] for word in graph.words[path.arcs] if word != NO_WORD]
            for id, path in zip(scores, with_retries(search, len(arrays), (1, 2, 6)), strict=True)
            if path
        }
