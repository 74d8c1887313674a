"""A model's aligner: the GMM system that finds the times of words, and each speaker's transform."""

from dataclasses import dataclass, replace

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.projection import Projection, Transforms
from autolex.acoustic.speakers import FmllrConfig
from autolex.compute.jobs import Jobs
from autolex.features.dataset import Dataset
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System, Weights


@dataclass(frozen=True, eq=False)
class Adaptation:
    """How a speaker's plain features become those that a system scores."""

    projection: Projection
    first_pass: Gmm  # for the GMM's states, over plain features
    weights: Weights  # of that pass
    config: FmllrConfig


@dataclass(frozen=True, eq=False)
class GmmAligner:
    """Its lexicon and its G2P are the recogniser's too."""

    system: System
    adaptation: Adaptation | None = None  # if the system scores adapted features
    monophones: System | None = None  # letters without context, over plain features: they help to place boundaries
    dictionary: Lexicon | None = None  # an expert's, for any word: to this system what the G2P is to one of letters
    kind = "gmm"

    @property
    def dim(self) -> int:
        """Of the features that its system scores."""
        return self.system.gmm.means.shape[1]

    @property
    def unadapted(self) -> System:
        """A GMM system of the plain features."""
        if self.adaptation is None:
            return self.system
        return replace(self.system, acoustic=self.adaptation.first_pass, weights=self.adaptation.weights)

    def without_adaptation(self) -> "GmmAligner":
        return replace(self, system=self.unadapted, adaptation=None)

    def adapted(self, plain: Dataset, transforms: Transforms, jobs: Jobs) -> Dataset:
        """The features that its system scores. A speaker who has no transform is only projected."""
        return self.adaptation.projection.adapted(plain, transforms, jobs) if self.adaptation else plain
