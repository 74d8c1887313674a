"""Expectation-maximisation for GMM-HMMs: flat start, Viterbi and Baum-Welch passes, mixture growth."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from autolex.acoustic.gmm import Gmm, expand, from_moments
from autolex.alignment.aligner import Aligner
from autolex.alignment.occupancy import Assignment, Occupancy
from autolex.base.config import Amount, Count, Natural
from autolex.compute.spool import Array, read_joined
from autolex.features.dataset import Dataset, Shard, features_of
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System

log = logging.getLogger(__name__)
_SEED_FRAMES = 100  # of pauses, without which silence starts flat too
_MOST_SHARDS = 16  # in a job of statistics. Its result is as large as the model, so a large corpus gets longer jobs


@dataclass(frozen=True)
class GmmConfig:
    method: Literal["viterbi", "baum-welch"]
    flat_start_passes: Count
    flat_start_minutes: Amount
    passes: Count
    updates: Count
    max_mixtures: Count
    frames_per_gaussian: Count
    max_gaussians: Count
    judged_from: Count
    growth_updates: Count
    silence_factor: Count
    variance_floor: Amount
    variance_smoothing: Amount
    variance_pool: Literal["state", "unit"]
    patience: Natural


class Growth(NamedTuple):
    sizes: list[int]  # of mixture
    worth_evaluating: bool  # whether the last is large enough for dev to judge


class Trainer:
    def __init__(self, data: Dataset, config: GmmConfig, runtime: Runtime) -> None:
        self.data = data
        self.config = config
        self.runtime = runtime

    @cached_property
    def _totals(self) -> tuple[np.ndarray, np.ndarray]:
        (moments,) = self.runtime.jobs.total(lambda s: (expand(s.features).sum(axis=0, dtype=float),), self.data.shards)
        _, mean, variance = from_moments(moments)
        return mean, np.maximum(variance, 1e-4)

    @property
    def floor(self) -> np.ndarray:
        return max(self.config.variance_floor, 1e-4) * self._totals[1]

    @property
    def dim(self) -> int:
        return next(iter(self.data)).source.shape[1]

    def _everywhere(self, count: int) -> list[np.ndarray]:
        """(count, dim) copies of the data's mean, and of its variance."""
        return [np.tile(values, (count, 1)) for values in self._totals]

    def with_settings(self, **settings: object) -> "Trainer":
        return Trainer(self.data, replace(self.config, **settings), self.runtime)  # type: ignore[arg-type]

    def on(self, data: Dataset) -> "Trainer":
        return Trainer(data, self.config, self.runtime)

    def flat(self, hmm: Hmm, lexicon: Lexicon) -> System:
        """Every state has the mean and variance of all the data."""
        return System(hmm, lexicon, Gmm.single(*self._everywhere(hmm.num_pdfs)))

    def flat_start(self, hmm: Hmm, lexicon: Lexicon) -> System:
        return self.train_from_seed(self._seeded(hmm, lexicon))

    def _seeded(self, hmm: Hmm, lexicon: Lexicon) -> System:
        """Silence has the mean and variance of the pauses that VAD has found, and all other states the speech's."""

        def moments(shard: Shard) -> tuple[np.ndarray]:
            speech = np.concatenate([utterance.speech for utterance in shard.utterances])
            return (np.array([~speech, speech], float) @ expand(shard.features),)

        frames, means, variances = from_moments(self.runtime.jobs.total(moments, self.data.shards)[0])
        if frames.min() < _SEED_FRAMES:
            return self.flat(hmm, lexicon)
        kinds = (hmm.pdf_unit > 0).astype(int)
        return System(hmm, lexicon, Gmm.single(means[kinds], np.maximum(variances, self.floor)[kinds]))

    def train_from_seed(self, system: System) -> System:
        """Baum-Welch from a rough model. It is slow while the states are alike, so the data comes in by doublings."""
        passes = self.config.flat_start_passes
        for left in reversed(range(passes)):
            part = self.data.at_most(max(self.config.flat_start_minutes, self.data.minutes / 2**left))
            system = (self if part is self.data else self.on(part)).train(system, 1, soft=True)
        return system

    def from_labels(self, hmm: Hmm, lexicon: Lexicon, labels: Mapping[str, np.ndarray], mixtures: int = 1) -> System:
        """From a pdf id (or -1) for each frame of some utterances."""
        assignment = self.labelled(labels, hmm)
        return self._grown(self.update(self.flat(hmm, lexicon), assignment), assignment, doublings(mixtures)[1:])

    def labelled(self, labels: Mapping[str, np.ndarray], hmm: Hmm) -> Assignment:
        def find(shard: Shard) -> tuple[Occupancy, float]:
            parts = [Occupancy.of_labels(labels[u.id]) if u.id in labels else None for u in shard.utterances]
            return Occupancy.join(shard, parts), 0.0

        return Assignment.of(find, self.data, hmm.num_pdfs, self.runtime.jobs)

    def train(self, system: System, passes: int, soft: bool | None = None, mixtures: int = 1) -> System:
        """Align and update ``passes`` times. After the first alignment, grow to ``mixtures`` a state."""

        def reestimate(number: int, system: System, assignment: Assignment) -> System:
            if number == 0:
                system = self._split(system, assignment, mixtures)
            return self._updated_often(system, assignment, self.config.updates)

        return self._passes(system, passes, soft, reestimate)

    def split_mixtures(self, system: System, sizes: Sequence[int]) -> System:
        """Grow to each size in turn with one alignment, which costs several times what a re-estimation does."""
        return self._passes(system, 1, None, lambda _, current, assignment: self._grown(current, assignment, sizes))

    def growth(self, system: System, done: int = 0) -> list[Growth]:
        """The sizes of mixture after ``done``, two to an alignment."""
        states = system.hmm.num_pdfs
        config = self.config
        sizes = [size for size in doublings(config.max_mixtures) if size == 1 or size * states <= config.max_gaussians]
        smallest = min(sizes[-1], self.data.num_frames / config.judged_from / states)
        sizes = [size for size in sizes if size > done] or sizes[-1:]
        ends = range(len(sizes), 0, -2)[::-1]
        return [Growth(sizes[max(end - 2, 0) : end], sizes[end - 1] >= smallest) for end in ends]

    def _passes(
        self, system: System, passes: int, soft: bool | None, reestimate: Callable[[int, System, Assignment], System]
    ) -> System:
        all_paths = self.config.method == "baum-welch" if soft is None else soft

        def with_estimates(gmm: Gmm, self_loop: np.ndarray) -> System:
            return replace(system, hmm=replace(system.hmm, self_loop=self_loop), acoustic=gmm)

        def advance(number: int, estimates: tuple[Gmm, np.ndarray]) -> tuple[Gmm, np.ndarray]:
            current = with_estimates(*estimates)
            assignment = Aligner(current, self.runtime).assign(self.data, all_paths)
            size = len(current.gmm.weights)
            score = assignment.score / assignment.counts.sum()
            log.debug("%s pass, %d Gaussians: %.3f a frame", "Baum-Welch" if all_paths else "Viterbi", size, score)
            current = reestimate(number, current, assignment)
            return current.gmm, current.hmm.self_loop

        return with_estimates(
            *self.runtime.checkpoints.repeat("passes", passes, (system.gmm, system.hmm.self_loop), advance)
        )

    def _grown(self, system: System, assignment: Assignment, sizes: Sequence[int]) -> System:
        for size in sizes:
            system = self._updated_often(self._split(system, assignment, size), assignment, self.config.growth_updates)
        return system

    def _updated_often(self, system: System, assignment: Assignment, updates: int) -> System:
        """Single Gaussians are done after one update."""
        for _ in range(updates if len(system.gmm.weights) > system.hmm.num_pdfs else 1):
            system = self.update(system, assignment)
        return system

    def update(self, system: System, assignment: Assignment) -> System:
        """Re-estimate the Gaussians, and the self-loops with one count of each kind added."""
        counts = assignment.counts + 1
        hmm = replace(system.hmm, self_loop=counts[:, 1] / counts.sum(axis=1))
        return replace(system, hmm=hmm, acoustic=self._updated(system.gmm, system, self.data, assignment))

    def single_pass_retrain(self, system: System, source: Dataset, assignment: Assignment) -> System:
        """Single-pass retraining: the same Gaussians for this trainer's features.

        ``source`` has the system's own features, of the same frames.
        """
        flat = Gmm(system.gmm.offsets, system.gmm.weights, *self._everywhere(len(system.gmm.weights)))
        return replace(system, acoustic=self._updated(flat, system, source, assignment))

    def _updated(self, start: Gmm, system: System, source: Dataset, assignment: Assignment) -> Gmm:
        gmm = system.gmm
        hmm = system.hmm
        same = source is self.data

        def accumulate(group: list[tuple[Shard, Shard, list[Array]]]) -> np.ndarray:
            scored, added, kept = zip(*group, strict=True)
            starts = np.cumsum([0, *(shard.offsets[-1] for shard in scored)], dtype=np.int32)
            frames = np.concatenate([np.asarray(own[0]) + start for own, start in zip(kept, starts, strict=False)])
            pdfs, weights = (read_joined([own[place] for own in kept]) for place in (1, 2))
            return gmm.moments(features_of(scored), pdfs, weights, frames, None if same else features_of(added))

        triples = list(zip(source.shards, self.data.shards, assignment.shards, strict=True))
        size = min(1 + len(triples) // 12, _MOST_SHARDS)
        moments = np.zeros((len(gmm.weights), 1 + 2 * self.dim))
        for part in self.runtime.jobs.map(accumulate, (triples[i : i + size] for i in range(0, len(triples), size))):
            moments += part
        groups = hmm.pdf_unit if self.config.variance_pool == "unit" else np.arange(hmm.num_pdfs)
        return start.updated(moments, self.floor, self.config.variance_smoothing, groups)

    def _split(self, system: System, assignment: Assignment, mixtures: int) -> System:
        """A state gets no more Gaussians than its frames can support."""
        if mixtures == 1:
            return system
        wanted = np.where(system.hmm.pdf_unit == 0, mixtures * self.config.silence_factor, mixtures)
        targets = np.minimum(wanted, (assignment.counts.sum(axis=1) / self.config.frames_per_gaussian).astype(int))
        return replace(system, acoustic=system.gmm.split(targets, self.runtime.rng(mixtures)))


def doublings(limit: int) -> list[int]:
    """1, 2, 4, … and ``limit`` last."""
    return [*(1 << power for power in range((limit - 1).bit_length())), limit]
