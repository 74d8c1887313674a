"""Training the network of ``LearnedG2p``, which has the same layers in numpy."""

import numpy as np
import torch
from torch.nn import Embedding, Linear, functional

from autolex.lang.g2p import EDGE, PLACES

_EMBEDDING, _HIDDEN = 24, 192
_DROPOUT = 0.2
_RATE, _WEIGHT_DECAY, _BATCH = 0.004, 0.05, 256
_LEAST_BATCHES = 25  # in an epoch
_OWN_GAIN = 5.0  # so that what a letter usually gives is learned first
_CUT_SHARE = 0.1  # of the windows, that are cut short on a side as a word piece's are


class _Network(torch.nn.Module):
    def __init__(self, symbols: int, width: int, num_units: int) -> None:
        super().__init__()
        self.embedding, self.own = Embedding(symbols, _EMBEDDING), Embedding(symbols, PLACES * num_units)
        self.first, self.second = Linear(width * _EMBEDDING, _HIDDEN), Linear(_HIDDEN, _HIDDEN)
        self.last = Linear(_HIDDEN, PLACES * num_units)
        torch.nn.init.zeros_(self.own.weight)
        self.last.bias.data[num_units] += np.log(100 * num_units)  # a second unit is rare

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        """From (letters, width) symbols to (letters, PLACES, units) log probabilities."""
        x = self._dropped(self.embedding(windows).flatten(1), _DROPOUT / 2)
        x = self._dropped(functional.relu(self.first(x)), _DROPOUT)
        x = x + self._dropped(functional.relu(self.second(x)), _DROPOUT)
        logits = self.last(x) + _OWN_GAIN * self.own(windows[:, windows.shape[1] // 2])
        return logits.view(len(x), PLACES, -1).log_softmax(dim=2)

    def _dropped(self, x: torch.Tensor, share: float) -> torch.Tensor:
        """On a CPU this is quicker than torch's own."""
        return x * ((torch.rand(x.shape) >= share) / (1 - share)) if self.training else x


class G2pTrainer:
    def __init__(
        self, windows: np.ndarray, weights: np.ndarray, num_letters: int, num_units: int, rng: np.random.Generator
    ) -> None:
        """A row of ``windows`` is drawn in proportion to its weight."""
        torch.set_num_threads(1)  # so that the result does not depend on the cores
        torch.manual_seed(int(rng.integers(1 << 62)))
        self.windows, self.shares, self.rng, self.unknown = windows, weights / weights.sum(), rng, num_letters + 1
        self.network = _Network(num_letters + 2, windows.shape[1], num_units)
        self.optimiser = torch.optim.AdamW(self.network.parameters(), _RATE, weight_decay=_WEIGHT_DECAY)

    def train(self, targets: np.ndarray, epochs: float, with_pieces: bool = False) -> None:
        """On (rows, PLACES, units) posteriors. The learning rate falls to zero."""
        steps = round(epochs * max(len(targets) / _BATCH, _LEAST_BATCHES))
        self.network.train()
        for step, rows in enumerate(self.rng.choice(len(targets), (steps, _BATCH), p=self.shares)):
            windows = self._cut(self.windows[rows]) if with_pieces else self.windows[rows]
            loss = -(self.network(torch.from_numpy(windows)) * torch.from_numpy(targets[rows])).sum() / _BATCH
            self.optimiser.param_groups[0]["lr"] = _RATE * (1 - step / steps)
            self.optimiser.zero_grad()
            loss.backward()
            self.optimiser.step()

    def _cut(self, windows: np.ndarray) -> np.ndarray:
        """Some get the symbol for unknown letters, from a letter of their word outwards."""
        reach, rows = windows.shape[1] // 2, np.arange(len(windows))
        for side in (-1, 1) if reach else ():
            distance = self.rng.integers(1, reach + 1, len(windows))
            cut = (self.rng.random(len(windows)) < _CUT_SHARE) & (windows[rows, reach + side * distance] != EDGE)
            beyond = side * np.arange(-reach, reach + 1) >= distance[:, None]
            windows = np.where(cut[:, None] & beyond, self.unknown, windows)
        return windows

    def probabilities(self) -> np.ndarray:
        with torch.no_grad():
            return self.network.eval()(torch.from_numpy(self.windows)).exp().numpy()

    def exported(self) -> dict[str, np.ndarray]:
        arrays = {name: tensor.numpy().copy() for name, tensor in self.network.state_dict().items()}
        return {**arrays, "own.weight": _OWN_GAIN * arrays["own.weight"]}
