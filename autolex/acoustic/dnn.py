"""A cross-entropy network as an acoustic model: a score is log posterior minus log prior. ``tdnn`` has its layers."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from autolex.acoustic.transforms import fold_into_layer, splice
from autolex.base.config import Count, Natural
from autolex.compute.network import Network

if TYPE_CHECKING:
    from autolex.acoustic.tdnn import Tdnn

_BLOCK_STEPS = 680


@dataclass(frozen=True)
class TdnnArchitecture:
    dim: Count  # features in a frame
    splice: Natural  # frames to each side that the first layer reads
    stride: Count  # frames between the inputs of a time-delay layer
    hidden: tuple[Count, ...]  # the plain layers
    delayed_layers: Natural
    num_pdfs: Count
    input_type = "float32"

    @property
    def inputs(self) -> dict[str, tuple[int, ...]]:
        """Frames that are ``stride`` apart make a chunk, so that many chunks side by side cover all frames."""
        return {"spliced": (self.stride, self.dim * (2 * self.splice + 1))}

    @property
    def heads(self) -> dict[str, tuple[int, ...]]:
        return {"frame": (self.stride, self.num_pdfs)}

    def module(self) -> "Tdnn":
        from autolex.acoustic.tdnn import Tdnn  # it imports torch

        return Tdnn(self)


@dataclass(frozen=True, eq=False)
class Dnn:
    network: Network[TdnnArchitecture]
    log_priors: np.ndarray  # (pdfs,)

    @property
    def stride(self) -> int:
        """Frames in each row of scores."""
        return 1

    @property
    def context(self) -> int:
        shape = self.network.architecture
        return shape.splice + shape.stride * shape.delayed_layers

    @property
    def num_pdfs(self) -> int:
        return len(self.log_priors)

    @property
    def num_parameters(self) -> int:
        return self.network.num_parameters

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        stride = self.network.architecture.stride
        size = stride * _BLOCK_STEPS
        padded = np.pad(features, ((self.context, self.context + -len(features) % stride), (0, 0)), mode="edge")
        starts = range(0, len(features), size)
        blocks = (self._inner_scores(padded[start : start + size + 2 * self.context]) for start in starts)
        scores = np.concatenate([x if pdfs is None else x[:, pdfs] for x in blocks])
        return np.ascontiguousarray(scores[: len(features)], np.float32)

    def _inner_scores(self, features: np.ndarray) -> np.ndarray:
        """Of all frames but ``context`` at each end."""
        shape = self.network.architecture
        spliced = splice(features, shape.splice)[shape.splice : len(features) - shape.splice]
        [logits] = self.network.run(["frame"], spliced=spliced.reshape(-1, *shape.inputs["spliced"]))
        scores = logits.reshape(-1, self.num_pdfs)
        scores -= scores.max(axis=1, keepdims=True)
        scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True)) + self.log_priors
        return scores

    def reading_transformed(self, rotation: np.ndarray, offset: np.ndarray) -> "Dnn":
        """The network that gives for ``x`` what this one gives for ``rotation @ x + offset``."""
        parameters = fold_into_layer(self.network.parameters, "plain.0", rotation, offset)
        return replace(self, network=replace(self.network, parameters=parameters))
