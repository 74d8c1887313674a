"""An LF-MMI network as an acoustic model. ``chain_network`` defines its layers."""

import sys
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from autolex.acoustic.transforms import fold_into_layer
from autolex.base.config import Count, Natural
from autolex.compute.network import Network

if TYPE_CHECKING:
    from autolex.acoustic.chain_network import ChainNetwork

SCALE = 12.0  # of the outputs. They then spread like a GMM's log-likelihoods, and the same weights and beams serve


@dataclass(frozen=True)
class ChainArchitecture:
    dim: Count  # features in a frame
    splice: Natural  # frames to each side that the first layer reads
    stride: Count  # frames in a step
    hidden: tuple[Count, ...]  # the plain layers
    delayed_layers: Natural
    bottleneck: Count
    recurrent_layers: Natural
    num_pdfs: Count
    reads_mixture: bool  # of a speech model's layers, which is added to the first layer's output
    input_type = "float32"

    @property
    def inputs(self) -> dict[str, tuple[int, ...]]:
        spliced = {"spliced": (1, self.dim * (2 * self.splice + 1))}
        return {**spliced, "mixture": (1, self.hidden[0])} if self.reads_mixture else {**spliced}

    @property
    def heads(self) -> dict[str, tuple[int, ...]]:
        return {"sequence": (1, self.num_pdfs), "frame": (1, self.num_pdfs)}

    def module(self) -> "ChainNetwork":
        from autolex.acoustic.chain_network import ChainNetwork  # it imports torch

        return ChainNetwork(self)


@dataclass(frozen=True, eq=False)
class Chain:
    """It gives a row of scores for every ``stride`` frames.

    Columns of the features beyond the architecture's ``dim`` are a mixture of a speech model's layers.
    """

    network: Network[ChainArchitecture]
    log_priors: np.ndarray  # (pdfs,)
    frame_share: float = 0.0  # of the scores, that come from the cross-entropy head
    context = sys.maxsize  # an LSTM hears the whole utterance

    @property
    def stride(self) -> int:
        return self.network.architecture.stride

    @property
    def num_pdfs(self) -> int:
        return len(self.log_priors)

    @property
    def num_parameters(self) -> int:
        return self.network.num_parameters

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        heads = ["sequence", "frame"] if self.frame_share else ["sequence"]
        scores, *logits = (x[:, 0] for x in self.network.run(heads, **self._inputs(features)))
        if self.frame_share:  # a softmax would only add a constant to each frame
            scores += np.float32(self.frame_share) * (logits[0] - self.log_priors - scores)
        scores = SCALE * (scores - scores.max(axis=1, keepdims=True))
        return np.ascontiguousarray(scores if pdfs is None else scores[:, pdfs], np.float32)

    def _inputs(self, features: np.ndarray) -> dict[str, np.ndarray]:
        """(steps, 1, width) each."""
        shape = self.network.architecture
        centres = np.arange(0, len(features), shape.stride) + shape.stride // 2
        rows = np.clip(centres[:, None] + np.arange(-shape.splice, shape.splice + 1), 0, len(features) - 1)
        inputs = {"spliced": features[rows, : shape.dim].reshape(len(rows), 1, -1)}
        if shape.reads_mixture:
            inputs["mixture"] = features[rows[:, shape.splice], None, shape.dim :]
        return inputs

    def reading_transformed(self, rotation: np.ndarray, offset: np.ndarray) -> "Chain":
        """The network that gives for ``x`` what this one gives for ``rotation @ x + offset``."""
        parameters = fold_into_layer(self.network.parameters, "plain.0", rotation, offset)
        return replace(self, network=replace(self.network, parameters=parameters))
