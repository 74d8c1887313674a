"""What the networks share as torch trains them: dropout and optimisers. Between epochs, all is arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.dnn_config import DnnConfig
from autolex.acoustic.muon import Muon

_MASK_ROWS = 4096
_PRETRAINED_RATE = 0.02  # of the learning rate


class Trainable(torch.nn.Module):
    def __init__(self, hidden: tuple[int, ...], delayed_layers: int) -> None:
        super().__init__()
        self._widest = max(hidden)
        self._margin = 2 * delayed_layers  # steps that a chunk may have for context
        self.dropout = 0.0
        self.masks = torch.empty(0)

    def load_arrays(self, parameters: Mapping[str, np.ndarray]) -> None:
        self.load_state_dict({name: torch.tensor(array) for name, array in parameters.items()})

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: tensor.cpu().numpy() for name, tensor in self.state_dict().items()}

    def hidden_matrices(self) -> list[Any]:
        """The parameters that Muon suits."""
        raise NotImplementedError

    def pretrained_parameters(self) -> list[Any]:
        """Those that are only to be fine-tuned."""
        return []

    def draw_masks(self, config: DnnConfig, like: torch.Tensor) -> None:
        """Drawing dropout masks costs a CPU as much as the layers do, so batches cut theirs from one pool."""
        self.dropout = config.dropout
        size = (_MASK_ROWS + config.batch_size * (config.chunk + self._margin)) * self._widest
        self.masks = functional.dropout(torch.ones(size, device=like.device), config.dropout).to(like.dtype)

    def dropped(self, x: torch.Tensor) -> torch.Tensor:
        if not self.training or not self.dropout:
            return x
        start = int(torch.randint(len(self.masks) - x.numel(), ()))
        return x * self.masks[start : start + x.numel()].view(x.shape)


@dataclass(frozen=True, eq=False)
class TrainingState:
    parameters: list[np.ndarray]
    moments: list[dict[int, dict[str, np.ndarray]]]  # each optimiser's, for each of its parameters

    @classmethod
    def of(cls, network: Trainable, optimisers: list[torch.optim.Optimizer]) -> "TrainingState":
        def plain(tensor: torch.Tensor) -> np.ndarray:
            return tensor.detach().cpu().numpy()

        states = (optimiser.state_dict()["state"] for optimiser in optimisers)
        return cls(
            [plain(parameter) for parameter in network.parameters()],
            [{index: {name: plain(x) for name, x in own.items()} for index, own in state.items()} for state in states],
        )

    def restore(self, network: Trainable, config: DnnConfig, device: torch.device) -> list[torch.optim.Optimizer]:
        """Into the network, which moves to the device. Returns its optimisers."""
        for parameter, values in zip(network.parameters(), self.parameters, strict=True):
            parameter.data.copy_(torch.tensor(values))
        optimisers = _optimisers(network.to(device), config)
        for optimiser, moments in zip(optimisers, self.moments, strict=False):
            state = {index: {name: torch.tensor(x) for name, x in own.items()} for index, own in moments.items()}
            optimiser.load_state_dict({**optimiser.state_dict(), "state": state})
        return optimisers


def _optimisers(network: Trainable, config: DnnConfig) -> list[torch.optim.Optimizer]:
    hidden = network.hidden_matrices() if config.optimiser == "muon" else []
    pretrained = network.pretrained_parameters()
    rest = [own for own in network.parameters() if all(own is not other for other in hidden + pretrained)]
    groups: list[dict[str, Any]] = [{"params": rest}]
    if pretrained:
        groups.append({"params": pretrained, "share": _PRETRAINED_RATE})
    if config.optimiser == "momentum":
        return [torch.optim.SGD(groups, 0, momentum=0.9, weight_decay=config.weight_decay)]
    fused = {"fused": True} if torch.__version__ >= "2.4" else {}
    adam = torch.optim.AdamW(groups, 0, weight_decay=config.weight_decay, **fused)  # type: ignore[arg-type]
    return [adam, Muon(hidden, config.weight_decay)] if hidden else [adam]
