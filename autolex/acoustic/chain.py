"""A trained LF-MMI network. It scores with numpy, so that decoding needs no torch. ``chain_network`` has its design."""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from autolex.compute.kernels import vector_kernel

SCALE = 12.0  # of the outputs. They then spread like a GMM's log-likelihoods, and the same weights and beams serve
BYPASS = 0.66
_EPSILON = 1e-5  # torch's, in normalising a layer


@dataclass(frozen=True, eq=False)
class Chain:
    """It gives a row of scores for every ``stride`` frames.

    Columns of the features beyond the first ``dim`` are a mixture of a speech model's layers.
    """

    splice: int
    stride: int
    parameters: dict[str, np.ndarray]  # by torch's names
    log_priors: np.ndarray  # (pdfs,)
    frame_share: float = 0.0  # of the scores, that come from the cross-entropy head
    kind = "chain"
    context = sys.maxsize  # an LSTM hears the whole utterance

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray]) -> "Chain":
        parameters = {name: array for name, array in arrays.items() if "." in name}
        return cls(
            int(arrays["splice"]), int(arrays["stride"]), parameters, arrays["log_priors"], float(arrays["frame_share"])
        )

    def arrays(self) -> dict[str, np.ndarray]:
        rest = {name: np.array(getattr(self, name)) for name in ("splice", "stride", "log_priors", "frame_share")}
        return {**self.parameters, **rest}

    def layers(self, name: str) -> list[str]:
        """Of a numbered list of layers, such as ``plain``, the names in order."""
        count = len({key.split(".")[1] for key in self.parameters if key.startswith(f"{name}.")})
        return [f"{name}.{index}" for index in range(count)]

    @property
    def dim(self) -> int:
        return self.first_layer[0].shape[1] // (2 * self.splice + 1)

    @property
    def num_pdfs(self) -> int:
        return len(self.log_priors)

    @property
    def num_parameters(self) -> int:
        return sum(array.size for array in self.parameters.values())

    @property
    def first_layer(self) -> tuple[np.ndarray, np.ndarray]:
        return self.parameters["plain.0.weight"], self.parameters["plain.0.bias"]

    def with_first_layer(self, weight: np.ndarray, bias: np.ndarray) -> "Chain":
        return replace(self, parameters={**self.parameters, "plain.0.weight": weight, "plain.0.bias": bias})

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        centres = np.arange(0, len(features), self.stride) + self.stride // 2
        rows = np.clip(centres[:, None] + np.arange(-self.splice, self.splice + 1), 0, len(features) - 1)
        x = self._linear("plain.0", features[rows, : self.dim].reshape(len(rows), -1))
        if features.shape[1] > self.dim:
            x += features[rows[:, self.splice], self.dim :]
        x = np.maximum(x, 0)
        for name in self.layers("plain")[1:]:
            x = np.maximum(self._linear(name, x), 0)
        for down, up in zip(self.layers("down"), self.layers("up"), strict=True):
            x = BYPASS * x + _normalised(np.maximum(self._linear(up, _neighbours(self._linear(down, x))), 0))
        for name in self.layers("lstm"):
            x += self._lstm(name, _normalised(x))[:, : x.shape[1]]
        x = self._linear("bottleneck", _normalised(x))
        scores = self._linear("sequence_head", x)
        if self.frame_share:  # a softmax would only add a constant to each frame
            scores += np.float32(self.frame_share) * (self._linear("frame_head", x) - self.log_priors - scores)
        scores = SCALE * (scores - scores.max(axis=1, keepdims=True))
        return np.ascontiguousarray(scores if pdfs is None else scores[:, pdfs], np.float32)

    def _lstm(self, name: str, x: np.ndarray) -> np.ndarray:
        def one_way(suffix: str, x: np.ndarray) -> np.ndarray:
            kinds = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
            weight, recurrent, *biases = (self.parameters[f"{name}.{kind}_l0{suffix}"] for kind in kinds)
            return _recur(np.ascontiguousarray(x) @ weight.T + sum(biases), recurrent)

        return np.hstack([one_way("", x), one_way("_reverse", x[::-1])[::-1]])

    def _linear(self, name: str, x: np.ndarray) -> np.ndarray:
        return x @ self.parameters[f"{name}.weight"].T + self.parameters.get(f"{name}.bias", np.float32(0))


@vector_kernel
def _recur(gates: np.ndarray, recurrent: np.ndarray) -> np.ndarray:
    """An LSTM's outputs, from the inputs' part of its gates in torch's order: input, forget, cell and output."""
    size = recurrent.shape[1]
    outputs, cell = np.zeros((len(gates) + 1, size), np.float32), np.zeros(size, np.float32)
    for step in range(len(gates)):
        own = gates[step]
        for row in range(4 * size):
            total = own[row]
            for column in range(size):
                total += recurrent[row, column] * outputs[step, column]
            own[row] = math.tanh(total) if row // size == 2 else (1 + math.tanh(total / 2)) / 2
        for i in range(size):
            cell[i] = own[size + i] * cell[i] + own[i] * own[2 * size + i]
            outputs[step + 1, i] = own[3 * size + i] * math.tanh(cell[i])
    return outputs[1:]


def _neighbours(halves: np.ndarray) -> np.ndarray:
    """The bottleneck is the first half plus the step before's second. Each step gets its own and the next one's."""
    bottleneck, earlier = np.hsplit(halves, 2)
    bottleneck[1:] += earlier[:-1]
    halves[:-1, bottleneck.shape[1] :], halves[-1, bottleneck.shape[1] :] = bottleneck[1:], 0
    return halves


def _normalised(x: np.ndarray) -> np.ndarray:
    x = x - x.mean(axis=1, keepdims=True)
    return x / np.sqrt(np.einsum("ij,ij->i", x, x) / x.shape[1] + _EPSILON)[:, None]
