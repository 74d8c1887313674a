"""A trained hybrid network. It scores with numpy, so that aligning and decoding need no torch."""

from dataclasses import dataclass

import numpy as np

_BLOCK = 1024  # frames


@dataclass(frozen=True, eq=False)
class Dnn:
    """Spliced frames, ReLU layers and a softmax. A score is log posterior minus log prior."""

    context: int
    weights: list[np.ndarray]  # (outputs, inputs) for each layer
    biases: list[np.ndarray]
    log_priors: np.ndarray  # (pdfs,)
    kind = "dnn"

    @classmethod
    def from_arrays(cls, context: np.ndarray, log_priors: np.ndarray, **layers: np.ndarray) -> "Dnn":
        numbers = range(len(layers) // 2)
        weights, biases = ([layers[f"{name}{i}"] for i in numbers] for name in ("weight", "bias"))
        return cls(int(context), weights, biases, log_priors)

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "context": np.array(self.context),
            "log_priors": self.log_priors,
            **{f"weight{i}": weight for i, weight in enumerate(self.weights)},
            **{f"bias{i}": bias for i, bias in enumerate(self.biases)},
        }

    @property
    def num_pdfs(self) -> int:
        return len(self.log_priors)

    @property
    def num_parameters(self) -> int:
        return sum(array.size for array in self.weights + self.biases)

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        window = np.arange(-self.context, self.context + 1)
        blocks = []
        for start in range(0, len(features), _BLOCK):
            frames = np.arange(start, min(start + _BLOCK, len(features)))
            x = features[np.clip(frames[:, None] + window, 0, len(features) - 1)].reshape(len(frames), -1)
            for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
                x = np.maximum(x @ weight.T + bias, 0)
            x = x @ self.weights[-1].T + self.biases[-1]
            x -= x.max(axis=1, keepdims=True)
            x -= np.log(np.exp(x).sum(axis=1, keepdims=True)) + self.log_priors
            blocks.append(x if pdfs is None else x[:, pdfs])
        return np.ascontiguousarray(np.concatenate(blocks), np.float32)
