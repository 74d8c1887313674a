"""A network and a GMM scoring together. With little data their errors differ enough to help.

An LF-MMI network has other states than the GMM. There the GMM's likelihood of a leaf is that of a mixture of the pdfs
that were aligned with it, and the logarithms of a step's frames are added up.
"""

from dataclasses import dataclass, replace

import numpy as np

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.chain import Chain
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.gmm import Gmm

_FLOOR = np.float32(1e-12)  # of a leaf's likelihood, beside the best pdf's


@dataclass(frozen=True, eq=False)
class Blend:
    network: Dnn | Chain
    gmm: Gmm
    gmm_share: float
    pooling: np.ndarray | None = None  # (the GMM's pdfs, leaves): each one's share of a leaf's frames

    @classmethod
    def from_arrays(cls, network: Dnn | Chain, gmm: Gmm, share: float, pooling: np.ndarray | None) -> "Blend":
        if pooling is None:
            return cls(network, gmm, share)
        dense = np.zeros((gmm.num_pdfs, network.num_pdfs), np.float32)
        dense[tuple(pooling[:2].astype(int))] = pooling[2]
        return cls(network, gmm, share, dense)

    @property
    def kind(self) -> str:
        return self.network.kind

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
        own, stride = self.gmm.scores(features[:, : self.gmm.means.shape[1]]), self.network.stride
        likelihoods = np.exp(np.maximum(own - own.max(axis=1, keepdims=True), np.log(_FLOOR)))
        frames = np.log(likelihoods @ (self.pooling if pdfs is None else self.pooling[:, pdfs]) + _FLOOR)
        whole = np.pad(frames, ((0, -len(frames) % stride), (0, 0)), mode="edge")
        return whole.reshape(-1, stride, frames.shape[1]).sum(axis=1)

    def arrays(self) -> dict[str, np.ndarray]:
        """The GMM is stored on its own, as it is beside any network."""
        arrays = {**self.network.arrays(), "gmm_share": np.array(self.gmm_share)}
        if self.pooling is not None:
            arrays["pooling"] = np.stack([*self.pooling.nonzero(), self.pooling[self.pooling > 0]]).astype(np.float32)
        return arrays


def unblended(model: AcousticModel) -> AcousticModel:
    return model.network if isinstance(model, Blend) else model


def with_network(model: AcousticModel, network: Dnn | Chain) -> AcousticModel:
    """In place of the one that ``model`` is, or blends."""
    return replace(model, network=network) if isinstance(model, Blend) else network
