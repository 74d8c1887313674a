"""Expectation-maximisation for GMM-HMMs: flat start, Viterbi and Baum-Welch passes, mixture growth."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from autolex.acoustic.gmm import Gmm, expand, from_moments
from autolex.config import Amount, Count, Natural
from autolex.engines import Runtime
from autolex.features.dataset import Dataset, Shard
from autolex.hmm import Hmm
from autolex.lexicon import Lexicon
from autolex.system import System
from autolex.training.align import Aligner, Occupancy

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GmmConfig:
    method: Literal["viterbi", "baum-welch"]
    flat_start_passes: Count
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


class Trainer:
    def __init__(self, data: Dataset, config: GmmConfig, runtime: Runtime) -> None:
        self.data, self.config, self.runtime = data, config, runtime
        moments = np.sum([expand(shard.features).sum(axis=0, dtype=np.float64) for shard in data.shards], axis=0)
        _, self.mean, variance = from_moments(moments)
        self.variance = np.maximum(variance, 1e-4)
        self.floor = max(config.variance_floor, 1e-4) * self.variance

    def with_settings(self, **settings: object) -> "Trainer":
        return Trainer(self.data, replace(self.config, **settings), self.runtime)  # type: ignore[arg-type]

    def on(self, data: Dataset) -> "Trainer":
        return Trainer(data, self.config, self.runtime)

    def flat(self, hmm: Hmm, lexicon: Lexicon) -> System:
        """Every state has the mean and variance of all the data."""
        rows = (hmm.num_pdfs, 1)
        return System(hmm, lexicon, Gmm.single(np.tile(self.mean, rows), np.tile(self.variance, rows)))

    def flat_start(self, hmm: Hmm, lexicon: Lexicon) -> System:
        return self.train(self.flat(hmm, lexicon), self.config.flat_start_passes, soft=True)

    def from_labels(self, hmm: Hmm, lexicon: Lexicon, labels: Mapping[str, np.ndarray]) -> System:
        """One Gaussian a state, from a pdf id (or -1) for each frame of some utterances."""
        return self.update(self.flat(hmm, lexicon), self.labelled(labels))

    def labelled(self, labels: Mapping[str, np.ndarray]) -> list[Occupancy]:
        return [
            Occupancy.join(
                shard,
                [Occupancy.of_labels(labels[u.id]) if u.id in labels else None for u in shard.utterances],
            )
            for shard in self.data.shards
        ]

    def train(
        self, system: System, passes: int, soft: bool | None = None, mixtures: int = 1, updates: int = 0
    ) -> System:
        """Align and update ``passes`` times. After the first alignment, grow to ``mixtures`` a state."""
        soft = self.config.method == "baum-welch" if soft is None else soft
        for number in range(passes):
            occupancy, score = Aligner(system, self.runtime).occupancy(self.data, soft)
            if number == 0 and mixtures > 1:
                system = self._split(system, occupancy, mixtures)
            size = len(system.gmm.weights)
            log.debug("%s pass, %d Gaussians: %.3f a frame", "Baum-Welch" if soft else "Viterbi", size, score)
            for _ in range((updates or self.config.updates) if size > system.hmm.num_pdfs else 1):
                system = self.update(system, occupancy)
        return system

    def growth(self, system: System, done: int = 0) -> list[tuple[int, bool]]:
        """The sizes of mixture after ``done``, each with whether it is large enough to be worth judging."""
        states, config = system.hmm.num_pdfs, self.config
        sizes = [size for size in doublings(config.max_mixtures) if size == 1 or size * states <= config.max_gaussians]
        smallest = min(sizes[-1], self.data.num_frames / config.judged_from / states)
        return [(size, size >= smallest) for size in [size for size in sizes if size > done] or sizes[-1:]]

    def enlarged(self, system: System, mixtures: int) -> System:
        """Grow with one alignment, which costs several times what a re-estimation does."""
        return self.train(system, 1, mixtures=mixtures, updates=self.config.growth_updates)

    def update(self, system: System, occupancy: Sequence[Occupancy]) -> System:
        """Re-estimate the Gaussians and the self-loops."""
        updated = self._updated(system.gmm, system, self.data, occupancy)
        return replace(system, hmm=with_self_loops(system.hmm, occupancy), acoustic=updated)

    def carried(self, system: System, source: Dataset, occupancy: Sequence[Occupancy]) -> System:
        """The same Gaussians for this trainer's features. ``source`` has the system's own, of the same frames."""
        rows = (len(system.gmm.weights), 1)
        flat = replace(system.gmm, means=np.tile(self.mean, rows), variances=np.tile(self.variance, rows))
        return replace(system, acoustic=self._updated(flat, system, source, occupancy))

    def _updated(self, start: Gmm, system: System, source: Dataset, occupancy: Sequence[Occupancy]) -> Gmm:
        gmm, hmm, same = system.gmm, system.hmm, source is self.data

        def accumulate(triple: tuple[Shard, Shard, Occupancy]) -> np.ndarray:
            scored, added, part = triple
            return gmm.moments(scored.features, part.frames, part.pdfs, part.weights, None if same else added.features)

        moments = np.zeros((len(gmm.weights), 1 + 2 * len(self.mean)))
        for part in self.runtime.jobs.map(accumulate, zip(source.shards, self.data.shards, occupancy, strict=True)):
            moments += part
        groups = hmm.pdf_unit if self.config.variance_pool == "unit" else np.arange(hmm.num_pdfs)
        return start.updated(moments, self.floor, self.config.variance_smoothing, groups)

    def _split(self, system: System, occupancy: Sequence[Occupancy], mixtures: int) -> System:
        """A state gets no more Gaussians than its frames can support."""
        frames = _count(occupancy, system.hmm.num_pdfs).sum(axis=1)
        wanted = np.where(system.hmm.pdf_unit == 0, mixtures * self.config.silence_factor, mixtures)
        targets = np.minimum(wanted, (frames / self.config.frames_per_gaussian).astype(int))
        return replace(system, acoustic=system.gmm.split(targets, self.runtime.rng(mixtures)))


def _count(occupancy: Sequence[Occupancy], num_pdfs: int) -> np.ndarray:
    """(pdfs, 2): frames that enter each pdf, and frames that stay in it."""
    counts = [np.bincount(2 * part.pdfs + part.stays, part.weights, 2 * num_pdfs) for part in occupancy]
    return np.sum(counts, axis=0).reshape(-1, 2)


def with_self_loops(hmm: Hmm, occupancy: Sequence[Occupancy]) -> Hmm:
    """Relative frequencies, with one count of each kind added."""
    counts = _count(occupancy, hmm.num_pdfs) + 1
    return replace(hmm, self_loop=counts[:, 1] / counts.sum(axis=1))


def doublings(limit: int) -> list[int]:
    """1, 2, 4, … and ``limit`` last."""
    return [*(1 << power for power in range((limit - 1).bit_length())), limit]
