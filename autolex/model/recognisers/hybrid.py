"""The recogniser that is a cross-entropy network in the aligner's states."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from autolex.acoustic.blend import Blend, unblended
from autolex.acoustic.dnn import Dnn, TdnnArchitecture
from autolex.base.config import Share, build
from autolex.base.files import write_arrays
from autolex.model.aligner import GmmAligner
from autolex.model.header import HEADER
from autolex.model.part_files import Arrays, read_network, write_network
from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.network import NETWORK, STATES, NetworkRecogniser
from autolex.model.system import System, Weights


@dataclass(frozen=True)
class _Settings:
    architecture: TdnnArchitecture
    weights: Weights
    gmm_share: Share


@dataclass(frozen=True, eq=False)
class HybridRecogniser(NetworkRecogniser[Dnn]):
    kind = "cross_entropy"

    @classmethod
    def of(cls, system: System) -> "HybridRecogniser":
        """The inverse of ``system``."""
        network = unblended(system.acoustic)
        assert isinstance(network, Dnn)
        return cls(network, system.weights, system.acoustic.gmm_share if isinstance(system.acoustic, Blend) else 0.0)

    def system(self, aligner: GmmAligner) -> System:
        return replace(aligner.system, acoustic=self.blended(aligner), weights=self.weights)

    def write(self, folder: Path) -> dict[str, Any]:
        write_network(self.acoustic.network, folder / NETWORK)
        write_arrays(folder / STATES, {"log_priors": self.acoustic.log_priors})
        return asdict(_Settings(self.acoustic.network.architecture, self.weights, self.gmm_share))

    @classmethod
    def read(cls, settings: dict[str, Any], folder: Path, aligner: GmmAligner) -> Recogniser:
        own = build(_Settings, settings, f"{folder / HEADER}: recogniser")
        acoustic = Dnn(read_network(own.architecture, folder / NETWORK), Arrays(folder / STATES)["log_priors"])
        recogniser = cls(acoustic, own.weights, own.gmm_share)
        recogniser.check(aligner, folder)
        return recogniser
