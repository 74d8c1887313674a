"""A network and a GMM for the same states, scoring together. With little data their errors differ enough to help."""

from dataclasses import dataclass

import numpy as np

from autolex.acoustic.dnn import Dnn
from autolex.acoustic.gmm import Gmm


@dataclass(frozen=True, eq=False)
class Blend:
    network: Dnn
    gmm: Gmm
    gmm_share: float
    kind = "dnn"

    @property
    def context(self) -> int:
        return self.network.context

    @property
    def num_pdfs(self) -> int:
        return self.network.num_pdfs

    @property
    def num_parameters(self) -> int:
        return self.network.num_parameters + self.gmm.num_parameters

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        share = np.float32(self.gmm_share)
        return (1 - share) * self.network.scores(features, pdfs) + share * self.gmm.scores(features, pdfs)

    def arrays(self) -> dict[str, np.ndarray]:
        """The GMM is stored on its own, as it is beside any network."""
        return {**self.network.arrays(), "gmm_share": np.array(self.gmm_share)}
