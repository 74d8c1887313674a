"""Which frames belong to which pdfs: what the E step hands to the M step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from autolex.compute.jobs import Jobs
from autolex.compute.spool import Array
from autolex.features.dataset import Dataset, Shard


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

        shards = []
        counts = np.zeros((num_pdfs, 2))
        total = 0.0
        for kept, own, score in jobs.map(keep, data.shards):
            shards.append(kept)
            counts = counts + own
            total = total + score
        return cls(shards, counts, total)
