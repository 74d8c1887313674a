"""A trained hybrid network. It scores with numpy, so that aligning and decoding need no torch."""

from dataclasses import dataclass

import numpy as np

from autolex.acoustic.transforms import splice

_BLOCK = 2048  # frames


@dataclass(frozen=True, eq=False)
class Dnn:
    """Spliced frames, ReLU layers and a softmax. A score is log posterior minus log prior.

    A hidden layer with three times as many inputs as the layer below has outputs is a *time-delay* layer. It reads
    that layer ``stride`` frames back, now and ``stride`` frames ahead, and adds its own output to it.
    """

    splice: int
    stride: int
    weights: list[np.ndarray]  # (outputs, inputs) for each layer
    biases: list[np.ndarray]
    log_priors: np.ndarray  # (pdfs,)
    kind = "dnn"

    @classmethod
    def from_arrays(cls, splice: np.ndarray, stride: np.ndarray, log_priors: np.ndarray, **layers: np.ndarray) -> "Dnn":
        numbers = range(len(layers) // 2)
        weights, biases = ([layers[f"{name}{i}"] for i in numbers] for name in ("weight", "bias"))
        return cls(int(splice), int(stride), weights, biases, log_priors)

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "splice": np.array(self.splice),
            "stride": np.array(self.stride),
            "log_priors": self.log_priors,
            **{f"weight{i}": weight for i, weight in enumerate(self.weights)},
            **{f"bias{i}": bias for i, bias in enumerate(self.biases)},
        }

    @property
    def context(self) -> int:
        delayed = sum(b.shape[1] != len(a) for a, b in zip(self.weights, self.weights[1:], strict=False))
        return self.splice + self.stride * delayed

    @property
    def num_pdfs(self) -> int:
        return len(self.log_priors)

    @property
    def num_parameters(self) -> int:
        return sum(array.size for array in self.weights + self.biases)

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        padded = np.pad(features, ((self.context, self.context), (0, 0)), mode="edge")
        starts = range(0, len(features), _BLOCK)
        blocks = (self._inner_scores(padded[start : start + _BLOCK + 2 * self.context]) for start in starts)
        return np.ascontiguousarray(np.concatenate([x if pdfs is None else x[:, pdfs] for x in blocks]), np.float32)

    def _inner_scores(self, features: np.ndarray) -> np.ndarray:
        """Of all frames but ``context`` at each end."""
        x, step = splice(features, self.splice)[self.splice : len(features) - self.splice], self.stride
        for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            if weight.shape[1] == x.shape[1]:
                x = np.maximum(x @ weight.T + bias, 0)
            else:
                delayed = np.hstack([x[: -2 * step], x[step:-step], x[2 * step :]])
                x = x[step:-step] + np.maximum(delayed @ weight.T + bias, 0)
        x = x @ self.weights[-1].T + self.biases[-1]
        x -= x.max(axis=1, keepdims=True)
        x -= np.log(np.exp(x).sum(axis=1, keepdims=True)) + self.log_priors
        return x
