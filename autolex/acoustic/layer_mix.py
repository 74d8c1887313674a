"""Whole layers of a speech model, mixed by learned weights, as torch trains that.

The weighted sum is that of Yang et al., "SUPERB: Speech Processing Universal PERformance Benchmark". Each of a layer's
features is first standardised, as a few of them are hundreds of times larger than the rest.

Fine-tuning trains the next layers of the speech model, above the highest that is stored, and their output joins the
mixture. They hear the steps that the network reads, 30 ms apart, and a chunk of them at a time.
"""

import numpy as np
import torch
from torch.nn import functional

from autolex.features.layers import Layers
from autolex.features.pretrained import layers_above, through_layer


class LayerMix(torch.nn.Module):
    mean: torch.Tensor
    scale: torch.Tensor

    def __init__(self, layers: Layers, tuned: int, mean: np.ndarray, scale: np.ndarray, outputs: int) -> None:
        """``mean`` and ``scale`` are (layers, width), and standardise them."""
        super().__init__()
        self.register_buffer("mean", torch.tensor(mean))
        self.register_buffer("scale", torch.tensor(scale))
        self.shares = torch.nn.Parameter(torch.zeros(len(mean) + (tuned > 0)))
        self.projection = torch.nn.Linear(mean.shape[1], outputs, bias=False)
        self.tuned = torch.nn.ModuleList(layers_above(layers.model, max(layers.depths), tuned) if tuned else [])

    @classmethod
    def restored(cls, layers: Layers, tuned: int, parameters: dict[str, np.ndarray]) -> "LayerMix":
        module = cls(layers, tuned, parameters["mean"], parameters["scale"], len(parameters["projection.weight"]))
        module.load_state_dict({name: torch.tensor(array) for name, array in parameters.items()})
        return module.eval()

    def forward(self, x: torch.Tensor, dropout: float = 0.0) -> torch.Tensor:
        """From (steps, chunks, layers, width) to (steps, chunks, outputs). Dropout takes whole steps and features."""
        shares = self.shares.softmax(dim=0)
        mixed = torch.zeros((), device=x.device)
        for index, share in enumerate(shares[: len(self.mean)]):
            standard = x[:, :, index].to(torch.float32, copy=True).sub_(self.mean[index]).mul_(self.scale[index])
            mixed = torch.addcmul(mixed, standard, share)
        if self.tuned:
            top = x[:, :, -1].float().transpose(0, 1)
            for layer in self.tuned:
                top = through_layer(layer, top)
            top = (top.transpose(0, 1) - self.mean[-1]) * self.scale[-1]
            mixed = mixed + shares[-1] * functional.layer_norm(top, top.shape[-1:])
        if dropout:
            mixed = mixed * functional.dropout(torch.ones_like(mixed[:1]), dropout)
        projected = self.projection(mixed)
        return projected * functional.dropout(torch.ones_like(projected[:, :, :1]), dropout) if dropout else projected

    def of_utterance(self, x: np.ndarray, chunk: int) -> np.ndarray:
        """From (steps, layers, width) to (steps, outputs). Tuned layers hear each step near the middle of a chunk."""
        size, margin = (max(1, chunk // 2), chunk // 4) if self.tuned else (len(x), 0)
        parts = []
        with torch.inference_mode():
            for start in range(0, len(x), size):
                first = max(0, start - margin)
                heard = self(torch.from_numpy(x[first : start + size + margin])[:, None])
                parts.append(heard[start - first :][:size, 0].numpy())
        return np.concatenate(parts)
