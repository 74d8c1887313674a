"""The time-delay neural network (TDNN) of cross-entropy training.

The time-delay layers follow Peddinti, Povey and Khudanpur, "A Time Delay Neural Network Architecture for Efficient
Modeling of Long Temporal Contexts": they read every ``stride``-th frame, so a chunk is computed at those frames alone.
Each adds its output to the layer below.
"""

from itertools import pairwise
from typing import Any

import torch
from torch.nn import Linear, ModuleList, functional

from autolex.acoustic.dnn import TdnnArchitecture
from autolex.acoustic.trainable import Trainable


class Tdnn(Trainable):
    def __init__(self, architecture: TdnnArchitecture) -> None:
        super().__init__(architecture.hidden, architecture.delayed_layers)
        sizes = [architecture.inputs["spliced"][-1], *architecture.hidden]
        width = sizes[-1]
        self.plain = ModuleList(Linear(inputs, outputs) for inputs, outputs in pairwise(sizes))
        self.delayed = ModuleList(Linear(3 * width, width) for _ in range(architecture.delayed_layers))
        self.frame_head = Linear(width, architecture.num_pdfs)

    def hidden_matrices(self) -> list[Any]:
        return [layer.weight for layer in [*self.plain, *self.delayed]]

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        """From (steps, chunks, inputs) to logits for all steps but ``delayed_layers`` at each end."""
        for layer in self.plain:
            x = self.dropped(functional.relu(layer(x)))
        for layer in self.delayed:
            x = x[1:-1] + self.dropped(functional.relu(layer(torch.cat([x[:-2], x[1:-1], x[2:]], dim=2))))
        return self.frame_head(x).float()
