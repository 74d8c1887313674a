"""Forced alignment: the best path, or all paths, through each utterance's transcript."""

from collections.abc import Callable, Mapping
from itertools import chain
from operator import attrgetter
from typing import TypeVar

import numpy as np

from autolex.acoustic.base import search_scores
from autolex.alignment.occupancy import Assignment, Occupancy
from autolex.base.errors import AutolexError, some
from autolex.compute.spool import Array, Lazy
from autolex.features.dataset import Dataset, Shard, Span, Utterance
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.base import Scores, with_retries
from autolex.graphs.fsa import SELF_LOOP, Fsa
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.model.system import System

T = TypeVar("T")
BEAMS = (200.0, 800.0, np.inf)  # each is tried where the one before found no path
CAREFUL_BEAMS = (200.0, np.inf)  # beside a wrong word, a middling beam loses the right ones


def pdfs_of(alignments: Mapping[str, Alignment]) -> Mapping[str, np.ndarray]:
    return Lazy(alignments, attrgetter("pdfs"))


def _read_alignment(kept: tuple[Array, float]) -> Alignment:
    pdfs, marks = np.asarray(kept[0])
    return Alignment(pdfs, marks, kept[1])


class Aligner:
    def __init__(self, system: System, runtime: Runtime, beams: tuple[float, ...] = BEAMS) -> None:
        self.system = system
        self.runtime = runtime
        self.beams = beams
        self.compiler = GraphCompiler(system.hmm, system.lexicon)

    def align(self, data: Dataset) -> Mapping[str, Alignment]:
        """By utterance id, and read from disk when asked for. Those that cannot be aligned have no entry."""
        spool = self.runtime.jobs.spool()

        def keep(shard: Shard) -> list[tuple[str, tuple[Array, float]]]:
            found = self.align_shard(shard)
            kept = spool.keep([np.stack([alignment.pdfs, alignment.marks]) for alignment in found.values()])
            return [(id, (array, found[id].score)) for id, array in zip(found, kept, strict=True)]

        return Lazy(dict(chain.from_iterable(self.runtime.jobs.map(keep, data.shards))), _read_alignment)

    def each(self, data: Dataset, use: Callable[[Utterance, Alignment], T]) -> dict[str, T]:
        """By utterance id, what ``use`` makes of each alignment, within the job that found it."""

        def work(shard: Shard) -> list[tuple[str, T]]:
            found = self.align_shard(shard)
            return [(u.id, use(u, found[u.id])) for u in shard.utterances if u.id in found]

        return dict(chain.from_iterable(self.runtime.jobs.map(work, data.shards)))

    def word_times(self, data: Dataset) -> dict[str, list[Span]]:
        return self.runtime.checkpoints.once("words", lambda: self.each(data, lambda u, found: found.words(u.words)))

    def assign(self, data: Dataset, soft: bool) -> Assignment:
        """From all paths (Baum-Welch) or the best (Viterbi)."""
        find = self._all_paths if soft else self._best_path
        assignment = Assignment.of(find, data, self.system.hmm.num_pdfs, self.runtime.jobs)
        if not assignment.counts.any():
            reason = self.why_skipped(next(iter(data)))
            raise AutolexError(f"no utterance can be aligned ({some(u.id for u in data)}): {reason}")
        return assignment

    def why_skipped(self, utterance: Utterance) -> str:
        entries = self.system.lexicon.entries
        hmm = self.system.hmm
        if unknown := [word for word in utterance.words if word not in entries]:
            return f"no pronunciation for {some(unknown)}"
        needed = sum(min(sum(len(hmm.states(u)) for u in units) for units in entries[w]) for w in utterance.words)
        if needed > utterance.num_frames:
            return f"too short for its transcript: {utterance.num_frames} frames, and the words need {needed}"
        return "no path survives the widest beam"

    def _search(
        self, shard: Shard, method: Callable[[list[Fsa], list[Scores], float], list[T | None]]
    ) -> list[tuple[Fsa, T] | None]:
        """Search with the scores of only those pdfs that each graph holds."""
        graphs = {
            index: self.compiler.training_graph(utterance.words)
            for index, utterance in enumerate(shard.utterances)
            if all(word in self.system.lexicon.entries for word in utterance.words)
        }
        compact = []
        scores = []
        features = shard.arrays()
        for index, graph in graphs.items():
            relabelled, pdfs = graph.compacted()
            compact.append(relabelled)
            scores.append(search_scores(self.system.acoustic, features[index], pdfs))
        found = with_retries(
            lambda todo, beam: method([compact[i] for i in todo], [scores[i] for i in todo], beam),
            len(graphs),
            self.beams,
        )
        results = {index: (graphs[index], result) for index, result in zip(graphs, found, strict=True) if result}
        return [results.get(index) for index in range(len(shard.utterances))]

    def align_shard(self, shard: Shard) -> dict[str, Alignment]:
        found = zip(shard.utterances, self._search(shard, self.runtime.engine.best_paths), strict=True)
        return {utterance.id: Alignment.of(*result) for utterance, result in found if result}

    def _best_path(self, shard: Shard) -> tuple[Occupancy, float]:
        alignments = self.align_shard(shard)
        parts = [
            Occupancy(np.arange(len(a.pdfs)), a.pdfs, np.ones(len(a.pdfs)), a.marks == SELF_LOOP) if a else None
            for a in (alignments.get(utterance.id) for utterance in shard.utterances)
        ]
        return Occupancy.join(shard, parts), sum(a.score for a in alignments.values())

    def _all_paths(self, shard: Shard) -> tuple[Occupancy, float]:
        parts: list[Occupancy | None] = [None] * len(shard.utterances)
        total = 0.0
        for index, found in enumerate(self._search(shard, self.runtime.engine.posteriors)):
            if found:
                graph, posteriors = found
                pdfs = graph.labels[posteriors.arcs] - 1
                stays = graph.marks[posteriors.arcs] == SELF_LOOP
                parts[index] = Occupancy(posteriors.frames, pdfs, posteriors.weights, stays)
                total += posteriors.score
        return Occupancy.join(shard, parts), total
