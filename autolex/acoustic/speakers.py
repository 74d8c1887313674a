"""Each speaker's fMLLR transform, from frames that are labelled with their pdfs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Projection, Transforms, transformed
from autolex.acoustic.transforms import RowStats, fmllr
from autolex.base.config import Amount, Count, Share
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.lang.hmm import SILENCE_STATES

Labels = Mapping[str, np.ndarray]  # utterance id → (frames,) pdf ids


@dataclass(frozen=True)
class FmllrConfig:
    prior_frames: Amount
    min_frames: Amount
    max_minutes: Amount
    silence_weight: Share
    iterations: Count
    passes: Count


def speaker_sample(data: Dataset, minutes: float) -> Dataset:
    """At most so much of each speaker."""
    return Dataset(u for speech in data.by_speaker().values() for u in speech.at_most(minutes))


def frame_weights(pdfs: np.ndarray, config: FmllrConfig) -> np.ndarray:
    return np.where(pdfs < SILENCE_STATES, config.silence_weight, 1).astype(np.float32)


def speaker_transforms(
    gmm: Gmm,
    projection: Projection,
    data: Dataset,
    labels: Labels,
    start: Transforms,
    config: FmllrConfig,
    jobs: Jobs,
) -> dict[str, np.ndarray]:
    """``data`` has plain features. A speaker with less than ``min_frames`` of speech gets no transform."""
    if not labels:
        return {}
    dim = len(projection.matrix)
    shares = np.where(gmm.owner < SILENCE_STATES, 0, gmm.weights)
    prior = RowStats.of_model(gmm, shares * config.prior_frames / shares.sum())

    def estimate(speech: Dataset) -> np.ndarray | None:
        heard = [utterance for utterance in speech if utterance.id in labels]
        if sum(int((labels[u.id] >= SILENCE_STATES).sum()) for u in heard) < max(config.min_frames, 1):
            return None
        pdfs = np.concatenate([labels[u.id] for u in heard])
        features = np.concatenate([projection(u.features) for u in heard])
        weights = frame_weights(pdfs, config)
        features = features[weights > 0]
        pdfs = pdfs[weights > 0]
        weights = weights[weights > 0]
        transform = start.get(heard[0].speaker, np.eye(dim, dim + 1))
        for _ in range(config.iterations):
            transform = fmllr(
                prior + RowStats.of_frames(gmm, features, transformed(features, transform), pdfs, weights)
            )
        return transform

    speakers = data.by_speaker()
    found = zip(speakers, jobs.map(estimate, speakers.values()), strict=True)
    return {speaker: transform for speaker, transform in found if transform is not None}
