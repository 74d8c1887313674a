"""The speech that a step trains and decides on. A change gives a new record."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from autolex.acoustic.projection import Projection, Transforms
from autolex.features.dataset import Dataset
from autolex.features.layers import Layers
from autolex.pipeline.setup import Setup
from autolex.training.em import GmmConfig, Trainer


@dataclass(frozen=True, eq=False)
class TrainingData:
    """Features are computed when they are first asked for."""

    setup: Setup
    left_out: Mapping[str, str] = field(default_factory=dict)  # utterance id → why its transcript is doubtful
    projection: Projection | None = None  # if the features are adapted
    transforms: Mapping[str, Transforms] = field(default_factory=dict)  # of "train" and "dev", if they are
    layers: Layers | None = None  # of a speech model, that the utterances have

    @cached_property
    def plain_train(self) -> Dataset:
        return Dataset(u for u in self.setup.plain("train", self.layers) if u.id not in self.left_out)

    @cached_property
    def plain_dev(self) -> Dataset:
        return self.setup.plain("dev", self.layers)

    @cached_property
    def train(self) -> Dataset:
        """Its speakers' transforms are fitted to the transcripts."""
        return self._adapted(self.plain_train, "train")

    @cached_property
    def dev(self) -> Dataset:
        """Its speakers' transforms are fitted to a first pass."""
        return self._adapted(self.plain_dev, "dev")

    @cached_property
    def trainer(self) -> Trainer:
        return self._trainer_on(self.train)

    @cached_property
    def plain_trainer(self) -> Trainer:
        return self._trainer_on(self.plain_train)

    def _adapted(self, plain: Dataset, name: str) -> Dataset:
        if self.projection is None:
            return plain
        return self.projection.adapted(plain, self.transforms[name], self.setup.runtime.jobs)

    def _trainer_on(self, data: Dataset) -> Trainer:
        return Trainer(data, self.setup.config(GmmConfig, "gmm"), self.setup.runtime)
