"""The time-delay neural network (TDNN) of cross-entropy training, as torch trains it.

The time-delay layers follow Peddinti, Povey and Khudanpur, "A Time Delay Neural Network Architecture for Efficient
Modeling of Long Temporal Contexts": they read every ``stride``-th frame, so a chunk is computed at those frames alone.
"""

from typing import Any

import torch
from torch.nn import functional

from autolex.acoustic.network import DnnConfig, Network


class Tdnn(Network):
    def __init__(self, inputs: int, outputs: int, config: DnnConfig) -> None:
        super().__init__(config)
        sizes, top = [inputs, *config.hidden], config.hidden[-1]
        self.plain = [torch.nn.Linear(a, b) for a, b in zip(sizes, sizes[1:], strict=False)]
        self.delayed = [torch.nn.Linear(3 * top, top) for _ in range(config.delayed_layers)]
        self.linears = [*self.plain, *self.delayed, torch.nn.Linear(top, outputs)]
        self.layers = torch.nn.ModuleList(self.linears)

    def hidden_matrices(self) -> list[Any]:
        return [layer.weight for layer in self.linears[:-1]]

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        """From (steps, chunks, inputs) to logits for all steps but ``delayed_layers`` at each end."""
        for layer in self.plain:
            x = self.dropped(functional.relu(layer(x)))
        for layer in self.delayed:
            x = x[1:-1] + self.dropped(functional.relu(layer(torch.cat([x[:-2], x[1:-1], x[2:]], dim=2))))
        return self.linears[-1](x).float()
