"""Forced alignment: the best path, or all paths, through each utterance's transcript."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import TypeVar

import numpy as np

from autolex.engines import Runtime
from autolex.engines.base import Path, with_retries
from autolex.errors import AutolexError, some
from autolex.features.dataset import Dataset, Shard, Span, Utterance
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.fsa import NEXT_STATE, SELF_LOOP, Fsa
from autolex.hmm import FIRST, LAST, NUM_POSITIONS, Hmm
from autolex.jobs import Jobs
from autolex.jobs.spool import Array, Lazy
from autolex.lexicon import Pronunciation
from autolex.system import System

T = TypeVar("T")
BEAMS = (200.0, 800.0, np.inf)  # each is tried where the one before found no path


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

    def words(self, words: Sequence[str]) -> list[Span]:
        tokens, bounds = self.tokens()
        starts, ends = bounds[:-1][tokens & FIRST > 0], bounds[1:][tokens & LAST > 0]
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


def pdfs_of(alignments: Mapping[str, Alignment]) -> Mapping[str, np.ndarray]:
    return Lazy(alignments, attrgetter("pdfs"))


def _read_alignment(kept: tuple[Array, float]) -> Alignment:
    pdfs, marks = np.asarray(kept[0])
    return Alignment(pdfs, marks, kept[1])


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Frame ``frames[i]`` of a shard belongs to ``pdfs[i]`` with probability ``weights[i]``."""

    frames: np.ndarray
    pdfs: np.ndarray
    weights: np.ndarray
    stays: np.ndarray  # True where the frame is taken on a self-loop

    @classmethod
    def join(cls, shard: Shard, parts: Sequence["Occupancy | None"]) -> "Occupancy":
        """From each utterance's own occupancy."""
        columns = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0, bool))]
        for part, offset in zip(parts, shard.offsets, strict=False):
            if part:
                columns.append((part.frames + offset, part.pdfs, part.weights, part.stays))
        frames, pdfs, weights, stays = map(np.concatenate, zip(*columns, strict=True))
        return cls(frames.astype(np.int32), pdfs.astype(np.int32), weights.astype(np.float32), stays)

    @classmethod
    def of_labels(cls, pdfs: np.ndarray) -> "Occupancy":
        """From a pdf id a frame. Frames labelled -1 are left out."""
        frames = np.flatnonzero(pdfs >= 0)
        return cls(frames, pdfs[frames], np.ones(len(frames)), (np.diff(pdfs, prepend=-1) == 0)[frames])


@dataclass(frozen=True, eq=False)
class Assignment:
    """A whole set's occupancy, which stays on disk, and its totals."""

    shards: list[list[Array]]  # each shard's frames, pdfs and weights, as in an ``Occupancy``
    counts: np.ndarray  # (pdfs, 2): frames that enter each pdf, and frames that stay in it
    score: float

    @classmethod
    def of(
        cls, find: Callable[[Shard], tuple[Occupancy, float]], data: Dataset, num_pdfs: int, jobs: Jobs
    ) -> "Assignment":
        spool = jobs.spool()

        def keep(shard: Shard) -> tuple[list[Array], np.ndarray, float]:
            part, score = find(shard)
            counts = np.bincount(2 * part.pdfs + part.stays, part.weights, 2 * num_pdfs).reshape(-1, 2)
            return spool.keep([part.frames, part.pdfs, part.weights]), counts, score

        shards, counts, total = [], np.zeros((num_pdfs, 2)), 0.0
        for kept, own, score in jobs.map(keep, data.shards):
            shards.append(kept)
            counts, total = counts + own, total + score
        return cls(shards, counts, total)


class Aligner:
    def __init__(self, system: System, runtime: Runtime) -> None:
        self.system, self.runtime = system, runtime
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
        return self.runtime.journal.once("words", lambda: self.each(data, lambda u, found: found.words(u.words)))

    def assign(self, data: Dataset, soft: bool) -> Assignment:
        """From all paths (Baum-Welch) or the best (Viterbi)."""
        find = self._all_paths if soft else self._best_path
        assignment = Assignment.of(find, data, self.system.hmm.num_pdfs, self.runtime.jobs)
        if not assignment.counts.any():
            reason = self.why_skipped(next(iter(data)))
            raise AutolexError(f"no utterance can be aligned ({some(u.id for u in data)}): {reason}")
        return assignment

    def why_skipped(self, utterance: Utterance) -> str:
        entries, hmm = self.system.lexicon.entries, self.system.hmm
        if unknown := [word for word in utterance.words if word not in entries]:
            return f"no pronunciation for {some(unknown)}"
        needed = sum(min(sum(len(hmm.states(u)) for u in units) for units in entries[w]) for w in utterance.words)
        if needed > utterance.num_frames:
            return f"too short for its transcript: {utterance.num_frames} frames, and the words need {needed}"
        return "no path survives the widest beam"

    def _search(
        self, shard: Shard, method: Callable[[list[Fsa], list[np.ndarray], float], list[T | None]]
    ) -> list[tuple[Fsa, T] | None]:
        """Search with the scores of only those pdfs that each graph holds."""
        graphs = {
            index: self.compiler.transcript(utterance.words)
            for index, utterance in enumerate(shard.utterances)
            if all(word in self.system.lexicon.entries for word in utterance.words)
        }
        compact, scores, features = [], [], shard.arrays()
        for index, graph in graphs.items():
            relabelled, pdfs = graph.compacted()
            compact.append(relabelled)
            scores.append(self.system.acoustic.scores(features[index], pdfs))
        found = with_retries(
            lambda todo, beam: method([compact[i] for i in todo], [scores[i] for i in todo], beam),
            len(graphs),
            BEAMS,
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
                pdfs, stays = graph.labels[posteriors.arcs] - 1, graph.marks[posteriors.arcs] == SELF_LOOP
                parts[index] = Occupancy(posteriors.frames, pdfs, posteriors.weights, stays)
                total += posteriors.score
        return Occupancy.join(shard, parts), total
