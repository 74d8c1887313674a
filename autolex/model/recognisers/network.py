"""What the recognisers that are networks have in common."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.blend import Blend, NetworkModel
from autolex.acoustic.speakers import FmllrConfig
from autolex.model.aligner import GmmAligner
from autolex.model.checks import check_reals, require
from autolex.model.recognisers.base import Recogniser
from autolex.model.system import Weights

N = TypeVar("N", bound=NetworkModel)
NETWORK = "network.npz"
STATES = "network_states.npz"  # the priors, and what else is counted for each of the network's states


@dataclass(frozen=True, eq=False)
class NetworkRecogniser(Recogniser, Generic[N]):
    acoustic: N
    weights: Weights
    gmm_share: float = 0.0  # of the scores, that come from the aligner's GMM

    def blended(self, aligner: GmmAligner, pooling: np.ndarray | None = None) -> AcousticModel:
        return Blend(self.acoustic, aligner.system.gmm, self.gmm_share, pooling) if self.gmm_share else self.acoustic

    def reweighted(self, aligner: GmmAligner, weights: Weights) -> tuple[GmmAligner, Recogniser]:
        """The aligner keeps its own."""
        return aligner, replace(self, weights=weights)

    def without_fmllr(self, aligner: GmmAligner) -> GmmAligner:
        """The features are still projected."""
        if aligner.adaptation is None:
            return aligner
        config = replace(aligner.adaptation.config, passes=0)
        return replace(aligner, adaptation=replace(aligner.adaptation, config=config))

    def enrolment_config(self, config: FmllrConfig) -> FmllrConfig:
        """A network has no Gaussians of silence that could follow the transform."""
        return replace(config, silence_weight=1.0)

    def reading_transformed(self, rotation: np.ndarray, offset: np.ndarray) -> Recogniser:
        return replace(self, acoustic=self.acoustic.reading_transformed(rotation, offset))

    def check(self, aligner: GmmAligner, source: object) -> None:
        architecture = self.acoustic.network.architecture
        num_pdfs = self.system(aligner).hmm.num_pdfs
        require(architecture.dim == aligner.dim, source, "the network reads other features than the aligner")
        require(architecture.num_pdfs == num_pdfs, source, "the network has other states than its HMMs")
        check_reals(self.acoustic.log_priors, [num_pdfs], source, "log_priors")
