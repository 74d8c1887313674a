"""From features to words.

A language model that is too large for the graph is pruned for it, and the whole one then rescores the lattices.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, zip_longest
from typing import TypeVar

import numpy as np

from autolex.acoustic.base import search_scores
from autolex.base.config import Amount, Count
from autolex.compute.spool import Lazy
from autolex.decoding.hypothesis import Hypothesis
from autolex.decoding.letter_view import LetterRescorer
from autolex.decoding.neural_rescoring import NeuralRescorer
from autolex.features.dataset import Dataset, Shard, Utterance
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import Scores, with_retries
from autolex.graphs.fsa import Fsa
from autolex.graphs.lattices.lattice import Lattice
from autolex.graphs.lattices.rescoring import NgramRescorer, Rescorer
from autolex.graphs.lattices.word_pairs import LatticeBuilder
from autolex.graphs.runtime import Runtime
from autolex.lang.entropy_pruning import prune
from autolex.lang.ngram import NgramModel
from autolex.lang.pieces import joined
from autolex.model.system import NEURAL_LM, System, Weights

R = TypeVar("R")
_WIDENINGS = (1, 2, 6)  # of the beam, each tried where the one before found no path
ShardScores = Mapping[str, Scores]  # by utterance id
Hypotheses = dict[str, list[str]]  # an utterance that no path survives has no entry
Search = Callable[[list[Utterance], list[Scores], float, int], list[R | None]]  # with a beam, and most active states


@dataclass(frozen=True)
class DecodeConfig:
    beam: Amount
    lm_beam: Amount
    rescoring_beam: Amount
    lattice_beam: Amount
    max_active: Count
    first_pass_active: Count
    adapting_minutes: Amount
    graph_ngrams: Count
    tuning_minutes: Amount
    judging_minutes: Amount
    judging_beam: Amount
    cer_weight: Amount

    def at_stride(self, stride: int) -> "DecodeConfig":
        """For scores of so many frames each. A state then stands for several, and has their arcs."""
        max_active = math.ceil(self.max_active / stride)
        return replace(self, max_active=max_active, first_pass_active=math.ceil(self.first_pass_active / stride))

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
    rescorers: tuple[Rescorer, ...] = ()  # that the lattices go through, in order
    stride: int = 1  # frames of features for each frame of scores

    @classmethod
    def of(cls, system: System, lm: NgramModel, config: DecodeConfig, runtime: Runtime) -> "Decoder":
        compiler = GraphCompiler(system.hmm, system.graph_lexicon(lm.words))
        pruned = prune(lm, config.graph_ngrams)
        graph = compiler.hclg(pruned)
        rescorers = () if pruned is lm else (NgramRescorer(lm, compiler.words),)
        return cls.in_graph(graph, compiler.words, rescorers, system, config, runtime)

    @classmethod
    def in_graph(
        cls,
        graph: Fsa,
        words: list[str],
        rescorers: tuple[Rescorer, ...],
        system: System,
        config: DecodeConfig,
        runtime: Runtime,
    ) -> "Decoder":
        score = partial(search_scores, system.acoustic)
        stride = system.hmm.stride
        if not system.has_learned_g2p:  # whose many variants fill the search at any frame rate
            config = config.at_stride(stride)
        if system.letter_view:  # first, as the lattice is then smallest
            rescorers = (LetterRescorer(system.letter_view), *rescorers)
        if system.neural_lm:  # last, as it prunes by the others' scores
            rescorers = (*rescorers, NeuralRescorer(system.neural_lm, words))
        return cls(graph, words, score, system.weights, config, runtime, rescorers, stride)

    def scored_by(self, system: System) -> "Decoder":
        """The same graph, with the acoustic model and weights of a system that has the same states."""
        score = partial(search_scores, system.acoustic)
        weighed = tuple(rescorer for rescorer in self.rescorers if rescorer.name in system.weights.scales)
        return replace(self, score=score, weights=system.weights, rescorers=weighed)

    def hypotheses(self, data: Dataset) -> Iterator[tuple[str, Hypothesis]]:
        """The best of each utterance that has any, with its id."""
        return self._hypotheses(data, None)

    def lattices(self, data: Dataset, use: Callable[[Lattice, Scores], R]) -> Iterator[tuple[str, R]]:
        """What ``use`` makes of each utterance's lattice and acoustic scores, within the job that found them."""
        return self._lattices(data, None, use)

    def spelled(self, ids: Iterable[int]) -> list[str]:
        return joined(self.words[id] for id in ids)

    def kept_scores(self, data: Dataset) -> list[ShardScores]:
        """Each shard's, on disk, to be decoded with many graphs."""
        spool = self.runtime.jobs.spool()
        score = self.score  # a job is not to carry the graph

        def keep(shard: Shard) -> ShardScores:
            kept = spool.keep([np.asarray(score(utterance.features)) for utterance in shard.utterances])
            return Lazy({u.id: scores for u, scores in zip(shard.utterances, kept, strict=True)}, np.asarray)

        return list(self.runtime.jobs.map(keep, data.shards))

    def decode(self, data: Dataset) -> Hypotheses:
        return {id: best.words for id, best in self.hypotheses(data)}

    def decode_scores(self, data: Dataset, kept: list[ShardScores]) -> Hypotheses:
        """With the data's ``kept_scores``."""
        return {id: best.words for id, best in self._hypotheses(data, kept)}

    def frame_pdfs(self, data: Dataset) -> dict[str, np.ndarray]:
        """The pdf id of each frame on the best path. Rescoring would hardly change these."""
        found = replace(self, rescorers=()).hypotheses(data)
        return {id: best.pdfs for id, best in found if best.pdfs is not None}

    @property
    def weighted_graph(self) -> Fsa:
        return self.graph.reweighted(self.weights.lm_weight, self.weights.word_penalty)

    def _hypotheses(self, data: Dataset, kept: list[ShardScores] | None) -> Iterator[tuple[str, Hypothesis]]:
        """Without rescorers, no lattice is needed."""
        if self.rescorers:
            scales = self.weights.scales
            return self._lattices(data, kept, lambda lattice, _: Hypothesis.best_in(lattice, scales))
        graph = self.weighted_graph
        decode = partial(self.runtime.engine.decode, graph)
        paths = self._searched(data, kept, lambda _, scores, beam, active: decode(scores, beam, active))
        return ((id, Hypothesis.of_path(graph, path, self.words, self.stride)) for id, path in paths)

    def _lattices(
        self, data: Dataset, kept: list[ShardScores] | None, use: Callable[[Lattice, Scores], R]
    ) -> Iterator[tuple[str, R]]:
        lattice_beam = self.config.lattice_beam * self.weights.lm_weight
        find_states = partial(self.runtime.engine.lattices, self.weighted_graph, lattice_beam=lattice_beam)
        scales = self.weights.scales
        build = partial(LatticeBuilder(self.graph, self.words, self.stride), scales=scales)
        rescorers = self.rescorers

        def search(utterances: list[Utterance], scores: list[Scores], beam: float, active: int) -> list[R | None]:
            found = {i: states for i, states in enumerate(find_states(scores, beam, active)) if states is not None}
            lattices = [build(states, beam=lattice_beam) for states in found.values()]
            for rescorer in rescorers:
                lattices = rescorer.rescore_all(lattices, (utterances[i].features for i in found), scales)
            results = {i: use(lattice, scores[i]) for i, lattice in zip(found, lattices, strict=True)}
            return [results.get(i) for i in range(len(utterances))]

        return self._searched(data, kept, search)

    def _searched(self, data: Dataset, kept: list[ShardScores] | None, search: Search[R]) -> Iterator[tuple[str, R]]:
        is_rough = any(rescorer.name != NEURAL_LM for rescorer in self.rescorers)  # which gains nothing by a wider beam
        beam = self.config.beam_for(self.weights, is_rough)
        max_active = self.config.max_active
        score = self.score

        def work(given: tuple[Shard, ShardScores | None]) -> list[tuple[str, R]]:
            shard, known = given
            utterances = shard.utterances
            scores = [score(u.features) if known is None else known[u.id] for u in utterances]

            def attempt(indices: list[int], factor: float) -> list[R | None]:
                chosen = [utterances[i] for i in indices]
                return search(chosen, [scores[i] for i in indices], factor * beam, round(factor * max_active))

            results = zip(utterances, with_retries(attempt, len(utterances), _WIDENINGS), strict=True)
            return [(utterance.id, result) for utterance, result in results if result is not None]

        return chain.from_iterable(self.runtime.jobs.map(work, zip_longest(data.shards, kept or ())))
