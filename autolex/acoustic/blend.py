"""A network and a GMM scoring together. With little data their errors differ enough to help.

An LF-MMI network has other states than the GMM. There the GMM's likelihood of a leaf is that of a mixture of the pdfs
that were aligned with it, and the logarithms of a step's frames are added up.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.gmm import Gmm
from autolex.compute.network import Network

_FLOOR = np.float32(1e-12)  # of a leaf's likelihood, beside the best pdf's


class NetworkModel(AcousticModel, Protocol):
    """An acoustic model that is a network. Its architecture has ``dim`` and ``num_pdfs``."""

    @property
    def network(self) -> Network[Any]: ...

    @property
    def log_priors(self) -> np.ndarray: ...

    @property
    def stride(self) -> int:
        """Frames in each row of scores."""

    def reading_transformed(self, rotation: np.ndarray, offset: np.ndarray) -> Any: ...


@dataclass(frozen=True, eq=False)
class Blend:
    network: NetworkModel
    gmm: Gmm
    gmm_share: float
    pooling: np.ndarray | None = None  # (the GMM's pdfs, leaves): each one's share of a leaf's frames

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
        return (1 - share) * self.network.scores(features, pdfs) + share * self._gmm_scores(features, pdfs)

    def _gmm_scores(self, features: np.ndarray, pdfs: np.ndarray | None) -> np.ndarray:
        if self.pooling is None:
            return self.gmm.scores(features, pdfs)
        own = self.gmm.scores(features[:, : self.gmm.means.shape[1]])
        stride = self.network.stride
        likelihoods = np.exp(np.maximum(own - own.max(axis=1, keepdims=True), np.log(_FLOOR)))
        frames = np.log(likelihoods @ (self.pooling if pdfs is None else self.pooling[:, pdfs]) + _FLOOR)
        whole = np.pad(frames, ((0, -len(frames) % stride), (0, 0)), mode="edge")
        return whole.reshape(-1, stride, frames.shape[1]).sum(axis=1)


def unblended(model: AcousticModel) -> AcousticModel:
    return model.network if isinstance(model, Blend) else model
