"""Training the network of a ``LearnedG2p``."""

import numpy as np
import torch

from autolex.compute.network import Network
from autolex.lang.g2p import EDGE, G2pArchitecture

_EMBEDDING = 24
_HIDDEN = 192
_OWN_GAIN = 5.0  # so that what a letter usually gives is learned first
_RATE = 0.004
_WEIGHT_DECAY = 0.05
_BATCH = 256
_LEAST_BATCHES = 25  # in an epoch
_CUT_SHARE = 0.1  # of the windows, that are cut short on a side as a word piece's are


class G2pTrainer:
    def __init__(
        self, windows: np.ndarray, weights: np.ndarray, num_letters: int, num_units: int, rng: np.random.Generator
    ) -> None:
        """A row of ``windows`` is drawn in proportion to its weight."""
        torch.set_num_threads(1)  # so that the result does not depend on the cores
        torch.manual_seed(int(rng.integers(1 << 62)))
        self.windows = windows
        self.shares = weights / weights.sum()
        self.rng = rng
        self.unknown = num_letters + 1
        self.network = G2pArchitecture(
            num_letters + 2, windows.shape[1] // 2, _EMBEDDING, _HIDDEN, num_units, _OWN_GAIN
        ).module()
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
        reach = windows.shape[1] // 2
        rows = np.arange(len(windows))
        for side in (-1, 1) if reach else ():
            distance = self.rng.integers(1, reach + 1, len(windows))
            cut = (self.rng.random(len(windows)) < _CUT_SHARE) & (windows[rows, reach + side * distance] != EDGE)
            beyond = side * np.arange(-reach, reach + 1) >= distance[:, None]
            windows = np.where(cut[:, None] & beyond, self.unknown, windows)
        return windows

    def probabilities(self) -> np.ndarray:
        with torch.no_grad():
            return self.network.eval()(torch.from_numpy(self.windows)).exp().numpy()

    def exported(self) -> Network[G2pArchitecture]:
        parameters = {name: tensor.numpy().copy() for name, tensor in self.network.state_dict().items()}
        return Network.exported(self.network.architecture, parameters)
