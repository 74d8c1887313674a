"""The time-delay neural network (TDNN) as torch trains it, with its optimisers. Between epochs, all is plain arrays.

The time-delay layers follow Peddinti, Povey and Khudanpur, "A Time Delay Neural Network Architecture for Efficient
Modeling of Long Temporal Contexts": they read every ``stride``-th frame, so a chunk is computed at those frames alone.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import AugmentConfig
from autolex.acoustic.muon import HAS_MUON, muon
from autolex.base.config import Amount, Count, Natural, Share

_MASK_ROWS = 4096


@dataclass(frozen=True)
class DnnConfig:
    context: Natural
    hidden: tuple[Count, ...]
    wider_from: Amount
    delayed_layers: Natural
    stride: Count
    dropout: Share
    l1: Amount
    weight_decay: Amount
    optimiser: Literal["muon", "adam", "momentum"]
    learning_rate: Amount
    chunk: Count
    batch_size: Count
    epochs: Count
    min_steps: Natural
    retrain_epochs: Count
    gmm_share: Share
    processes: Natural
    augment: AugmentConfig

    def sized_for(self, minutes: float) -> "DnnConfig":
        """Widths grow in steps of 32, which suit the matrix products."""
        growth = max(1, minutes / max(self.wider_from, 1)) ** 0.2 - 1
        return replace(self, hidden=tuple(size + 32 * round(size * growth / 32) for size in self.hidden))


class Tdnn(torch.nn.Module):
    def __init__(self, inputs: int, outputs: int, config: DnnConfig) -> None:
        super().__init__()
        sizes, top = [inputs, *config.hidden], config.hidden[-1]
        self.plain = [torch.nn.Linear(a, b) for a, b in zip(sizes, sizes[1:], strict=False)]
        self.delayed = [torch.nn.Linear(3 * top, top) for _ in range(config.delayed_layers)]
        self.linears = [*self.plain, *self.delayed, torch.nn.Linear(top, outputs)]
        self.layers = torch.nn.ModuleList(self.linears)
        self.config = config
        self.masks = torch.empty(0)

    def draw_masks(self, like: torch.Tensor) -> None:
        """Drawing dropout masks costs a CPU as much as the layers do, so batches cut theirs from one pool."""
        config = self.config
        size = (_MASK_ROWS + config.batch_size * (config.chunk + 2 * config.delayed_layers)) * max(config.hidden)
        self.masks = functional.dropout(torch.ones(size, device=like.device), config.dropout).to(like.dtype)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        """From (steps, chunks, inputs) to logits for all steps but ``delayed_layers`` at each end."""
        for layer in self.plain:
            x = self._dropped(functional.relu(layer(x)))
        for layer in self.delayed:
            x = x[1:-1] + self._dropped(functional.relu(layer(torch.cat([x[:-2], x[1:-1], x[2:]], dim=2))))
        return self.linears[-1](x).float()

    def _dropped(self, x: torch.Tensor) -> torch.Tensor:
        if not self.training or not self.config.dropout:
            return x
        start = int(torch.randint(len(self.masks) - x.numel(), ()))
        return x * self.masks[start : start + x.numel()].view(x.shape)


@dataclass(frozen=True, eq=False)
class TrainingState:
    weights: list[np.ndarray]
    biases: list[np.ndarray]
    moments: list[dict[int, dict[str, np.ndarray]]]  # each optimiser's, for each of its parameters

    @classmethod
    def of(cls, network: Tdnn, optimisers: list[torch.optim.Optimizer]) -> "TrainingState":
        def plain(tensor: torch.Tensor) -> np.ndarray:
            return tensor.detach().cpu().numpy()

        states = (optimiser.state_dict()["state"] for optimiser in optimisers)
        return cls(
            [plain(layer.weight) for layer in network.linears],
            [plain(layer.bias) for layer in network.linears],
            [{index: {name: plain(x) for name, x in own.items()} for index, own in state.items()} for state in states],
        )

    def restored(self, config: DnnConfig, device: torch.device) -> tuple[Tdnn, list[torch.optim.Optimizer]]:
        network = Tdnn(self.weights[0].shape[1], len(self.biases[-1]), config)
        for layer, weight, bias in zip(network.linears, self.weights, self.biases, strict=True):
            layer.load_state_dict({"weight": torch.tensor(weight), "bias": torch.tensor(bias)})
        optimisers = _optimisers(network.to(device), config)
        for optimiser, moments in zip(optimisers, self.moments, strict=False):
            state = {index: {name: torch.tensor(x) for name, x in own.items()} for index, own in moments.items()}
            optimiser.load_state_dict({**optimiser.state_dict(), "state": state})
        return network, optimisers


def _optimisers(network: Tdnn, config: DnnConfig) -> list[torch.optim.Optimizer]:
    if config.optimiser == "momentum":
        return [torch.optim.SGD(network.parameters(), 0, momentum=0.9, weight_decay=config.weight_decay)]
    hidden = [layer.weight for layer in network.linears[:-1] if config.optimiser == "muon" and HAS_MUON]
    rest = [parameter for parameter in network.parameters() if all(parameter is not own for own in hidden)]
    fused = {"fused": True} if torch.__version__ >= "2.4" else {}
    adam = torch.optim.AdamW(rest, 0, weight_decay=config.weight_decay, **fused)  # type: ignore[arg-type]
    return [adam, muon(hidden, config.weight_decay)] if hidden else [adam]
