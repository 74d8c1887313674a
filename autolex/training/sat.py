"""Speaker-adaptive training (SAT): LDA, MLLT, and models of speech from which each speaker's fMLLR has been taken.

The system keeps its units, lexicon, trees and mixtures. Its Gaussians enter each new space by single-pass
retraining, which adds up the new features in the shares that the old ones give.
"""

import logging
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from autolex.acoustic.projection import Projection, Transforms
from autolex.acoustic.speakers import FmllrConfig, Labels, frame_weights, speaker_sample, speaker_transforms
from autolex.acoustic.transforms import RowStats, lda, mllt, of_means
from autolex.alignment.aligner import Aligner, pdfs_of
from autolex.base.config import Count, Natural
from autolex.decoding.passes import estimate_fmllr
from autolex.features.dataset import Dataset, Shard
from autolex.graphs.runtime import Runtime
from autolex.lang.hmm import SILENCE_STATES
from autolex.model.aligner import Adaptation, GmmAligner
from autolex.model.system import System
from autolex.training.em import Trainer

log = logging.getLogger(__name__)
_MINUTES = 60  # of speech that LDA and MLLT are estimated from


@dataclass(frozen=True)
class AdaptationConfig:
    reach: Natural
    dim: Count
    pretrained_dim: Count
    mllt_rounds: Natural
    rounds: Count
    fmllr: FmllrConfig


def train_sat(
    system: System, statics: int, config: AdaptationConfig, trainer: Trainer
) -> tuple[System, Adaptation, Transforms]:
    """From a GMM system of plain features, to one of adapted features and what makes those."""
    data = trainer.data
    runtime = trainer.runtime
    hmm = system.hmm
    labels = pdf_labels(system, data, runtime)
    projection = runtime.checkpoints.once("projection", lambda: _projection(system, statics, labels, config, trainer))
    adapted = trainer.on(projection.adapted(data, {}, runtime.jobs))
    system = adapted.single_pass_retrain(system, data, adapted.labelled(labels, hmm))
    sample = speaker_sample(data, config.fmllr.max_minutes)

    def refit(system: System, labels: Labels, start: Transforms) -> Transforms:
        return speaker_transforms(system.gmm, projection, sample, labels, start, config.fmllr, runtime.jobs)

    transforms: Transforms = {}
    for _ in range(config.rounds):
        transforms = runtime.checkpoints.once("speakers", partial(refit, system, labels, transforms))
        adapted = trainer.on(projection.adapted(data, transforms, runtime.jobs))
        assignment = adapted.labelled(labels, hmm)
        system = adapted.update(adapted.update(system, assignment), assignment)
        labels = pdf_labels(system, adapted.data, runtime)
    log.debug("%d speakers have a transform of %d features", len(transforms), len(projection.matrix))
    system = adapted.update(system, adapted.labelled(labels, hmm))
    return system, with_first_pass(system, adapted.data, labels, projection, config.fmllr, trainer), transforms


def with_first_pass(
    system: System, adapted: Dataset, labels: Labels, projection: Projection, config: FmllrConfig, trainer: Trainer
) -> Adaptation:
    """Give a GMM system of ``adapted`` features a twin for the plain ones of ``trainer``."""
    assignment = trainer.labelled(labels, system.hmm)
    twin = trainer.update(trainer.single_pass_retrain(system, adapted, assignment), assignment)
    return Adaptation(projection, twin.gmm, system.weights, config)


def supervised_fmllr(aligner: GmmAligner, data: Dataset, runtime: Runtime) -> Dataset:
    """The features that the aligner's system scores, with each speaker's transform fitted to what they said."""
    transforms = estimate_fmllr(aligner, data, lambda system, speech: pdf_labels(system, speech, runtime), runtime.jobs)
    return aligner.adapted(data, transforms, runtime.jobs)


def retrain_first_pass(aligner: GmmAligner, adapted: Dataset, labels: Labels, trainer: Trainer) -> GmmAligner:
    """To match its system, if it adapts. ``trainer`` has the plain features of ``adapted``."""
    if (old := aligner.adaptation) is None:
        return aligner
    return replace(
        aligner, adaptation=with_first_pass(aligner.system, adapted, labels, old.projection, old.config, trainer)
    )


def pdf_labels(system: System, data: Dataset, runtime: Runtime) -> Labels:
    return pdfs_of(Aligner(system, runtime).align(data))


def _projection(system: System, statics: int, labels: Labels, config: AdaptationConfig, trainer: Trainer) -> Projection:
    data = Dataset(u for u in trainer.data.at_most(_MINUTES) if u.id in labels)
    jobs = trainer.runtime.jobs
    projection = Projection(statics, config.reach, np.zeros(0))

    def shard_pdfs(shard: Shard) -> np.ndarray:
        return np.concatenate([labels[utterance.id] for utterance in shard.utterances])

    def class_statistics(shard: Shard) -> tuple[np.ndarray, ...]:
        pdfs = shard_pdfs(shard)
        speech = pdfs >= SILENCE_STATES
        x = np.concatenate([projection.inputs(u.features) for u in shard.utterances])[speech]
        pdfs = pdfs[speech]
        sums = np.stack([np.bincount(pdfs, column, system.hmm.num_pdfs) for column in x.T], axis=1)
        return np.bincount(pdfs, minlength=len(sums)), sums, (x.T @ x).astype(float)

    counts, sums, scatter = jobs.total(class_statistics, data.shards)
    dim = config.pretrained_dim if trainer.dim > 3 * statics else config.dim
    projection = replace(projection, matrix=lda(counts, sums, scatter, dim))

    def row_statistics(shard: Shard) -> tuple[RowStats, np.ndarray]:
        pdfs = shard_pdfs(shard)
        gmm = system.gmm
        x = shard.features
        weights = frame_weights(pdfs, config.fmllr)
        moments = gmm.moments(x, pdfs, weights)
        return RowStats.of_frames(gmm, x, x, pdfs, weights), moments.astype(float)

    source = data
    for _ in range(config.mllt_rounds):
        projected = trainer.on(projection.adapted(data, {}, jobs))
        system = projected.single_pass_retrain(system, source, projected.labelled(labels, system.hmm))
        source = projected.data
        stats, moments = jobs.total(row_statistics, source.shards)
        projection = replace(projection, matrix=mllt(stats, of_means(system.gmm, moments)) @ projection.matrix)
    return projection
