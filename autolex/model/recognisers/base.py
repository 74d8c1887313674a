"""What a kind of recogniser does by itself. ``training.further`` has how each goes on training."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from autolex.acoustic.speakers import FmllrConfig
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.features.layers import Layers
from autolex.lang.hmm import Hmm
from autolex.model.aligner import GmmAligner
from autolex.model.system import System, Weights


class Recogniser(ABC):
    """The part of a model that scores the final pass. It has the units and the lexicon of the model's aligner."""

    kind: ClassVar[str]
    shares_states: ClassVar[bool] = True  # with the aligner, so that one graph serves both

    @abstractmethod
    def system(self, aligner: GmmAligner) -> System: ...

    @property
    def layers(self) -> Layers | None:
        """Those of a speech model that its utterances must have."""
        return None

    @property
    def needs_gmm_graph(self) -> bool:
        """Whether the aligner makes the early passes in a graph of its own."""
        return False

    def inputs(self, adapted: Dataset, jobs: Jobs) -> Dataset:
        """From the features that the aligner scores to those that its system does."""
        return adapted

    @abstractmethod
    def reweighted(self, aligner: GmmAligner, weights: Weights) -> tuple[GmmAligner, "Recogniser"]:
        """Both, once the final pass has these weights."""

    @abstractmethod
    def without_fmllr(self, aligner: GmmAligner) -> GmmAligner:
        """The aligner with which it recognises a speaker as they are."""

    def with_units_of(self, hmm: Hmm) -> "Recogniser":
        """For the aligner's HMMs once they have gained or lost units, but no states."""
        return self

    def enrolment_config(self, config: FmllrConfig) -> FmllrConfig:
        """For a speaker's transform that is to be folded into the model."""
        return config

    def reading_transformed(self, rotation: np.ndarray, offset: np.ndarray) -> "Recogniser":
        """What it has of its own then gives for ``x`` what it now gives for ``rotation @ x + offset``."""
        return self

    @abstractmethod
    def write(self, folder: Path) -> dict[str, Any]:
        """Returns its settings, for ``model.json``."""

    @classmethod
    @abstractmethod
    def read(cls, settings: dict[str, Any], folder: Path, aligner: GmmAligner) -> "Recogniser":
        """It is checked against the aligner."""
