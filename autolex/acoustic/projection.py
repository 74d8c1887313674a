"""From plain features to those of a speaker-adapted model: a projection for all, then a transform a speaker."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from autolex.acoustic.transforms import splice
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset, Utterance

Transforms = Mapping[str, np.ndarray]  # speaker → (dim, dim + 1) fMLLR matrix [A b]


@dataclass(frozen=True, eq=False)
class Projection:
    """LDA and MLLT in one matrix. It reads the first ``statics`` features of nearby frames, and the rest's own."""

    statics: int
    reach: int
    matrix: np.ndarray  # (dim, inputs)

    def inputs(self, features: np.ndarray) -> np.ndarray:
        """The deltas, which follow the statics, are left out: the neighbours hold all that they do."""
        return np.hstack([splice(features[:, : self.statics], self.reach), features[:, 3 * self.statics :]])

    def __call__(self, features: np.ndarray) -> np.ndarray:
        return self.inputs(features) @ self.matrix.T.astype(np.float32)

    def adapted(self, data: Dataset, transforms: Transforms, jobs: Jobs) -> Dataset:
        """A speaker who has no transform is only projected."""
        return data.mapped(partial(_adapted, self, transforms), jobs)


def transformed(features: np.ndarray, transform: np.ndarray) -> np.ndarray:
    matrix = transform.astype(np.float32)
    return features @ matrix[:, :-1].T + matrix[:, -1]


def _adapted(projection: Projection, transforms: Transforms, utterance: Utterance, plain: np.ndarray) -> np.ndarray:
    features = projection(plain)
    return transformed(features, transforms[utterance.speaker]) if utterance.speaker in transforms else features
