"""The layers of a learned G2P: an embedding of a window of letters, two hidden layers, and a bypass from its centre."""

import numpy as np
import torch
from torch.nn import Embedding, Linear, functional

from autolex.lang.g2p import PLACES, G2pArchitecture

_DROPOUT = 0.2


class G2pNetwork(torch.nn.Module):
    def __init__(self, architecture: G2pArchitecture) -> None:
        super().__init__()
        self.architecture = architecture
        outputs = PLACES * architecture.num_units
        self.embedding = Embedding(architecture.symbols, architecture.embedding)
        self.own = Embedding(architecture.symbols, outputs)
        self.first = Linear((2 * architecture.reach + 1) * architecture.embedding, architecture.hidden)
        self.second = Linear(architecture.hidden, architecture.hidden)
        self.last = Linear(architecture.hidden, outputs)
        torch.nn.init.zeros_(self.own.weight)
        self.last.bias.data[architecture.num_units] += np.log(100 * architecture.num_units)  # a second unit is rare

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        """From (letters, width) symbols to (letters, PLACES, units) log probabilities."""
        x = self._dropped(self.embedding(windows).flatten(1), _DROPOUT / 2)
        x = self._dropped(functional.relu(self.first(x)), _DROPOUT)
        x = x + self._dropped(functional.relu(self.second(x)), _DROPOUT)
        logits = self.last(x) + self.architecture.own_gain * self.own(windows[:, self.architecture.reach])
        return logits.view(-1, PLACES, self.architecture.num_units).log_softmax(dim=2)

    def _dropped(self, x: torch.Tensor, share: float) -> torch.Tensor:
        """On a CPU this is quicker than torch's own."""
        return x * ((torch.rand(x.shape) >= share) / (1 - share)) if self.training else x
