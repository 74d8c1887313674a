"""What the networks share as torch trains them: settings, dropout and optimisers. Between epochs, all is arrays."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import AugmentConfig
from autolex.acoustic.muon import HAS_MUON, muon
from autolex.base.config import Amount, Count, Natural, Share

_MASK_ROWS = 4096
_PRETRAINED_RATE = 0.02  # of the learning rate


@dataclass(frozen=True)
class LfmmiConfig:
    frames_per_leaf: Count
    max_leaves: Count
    tolerance: Natural
    bottleneck: Count
    recurrent_layers: Natural
    cross_entropy: Amount
    frame_share: Share
    unadapted: Share
    tuned_layers: Natural
    further_epochs: Count


@dataclass(frozen=True)
class DnnConfig:
    criterion: Literal["lfmmi", "cross_entropy"]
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
    lfmmi: LfmmiConfig

    def sized_for(self, minutes: float) -> "DnnConfig":
        """Widths grow in steps of 32, which suit the matrix products."""
        growth = max(1, minutes / max(self.wider_from, 1)) ** 0.2 - 1
        return replace(self, hidden=tuple(size + 32 * round(size * growth / 32) for size in self.hidden))


class Network(torch.nn.Module):
    def __init__(self, config: DnnConfig) -> None:
        super().__init__()
        self.config = config
        self.masks = torch.empty(0)

    def hidden_matrices(self) -> list[Any]:
        """The parameters that Muon suits."""
        raise NotImplementedError

    def pretrained_parameters(self) -> list[Any]:
        """Those that are only to be fine-tuned."""
        return []

    def draw_masks(self, like: torch.Tensor) -> None:
        """Drawing dropout masks costs a CPU as much as the layers do, so batches cut theirs from one pool."""
        config = self.config
        size = (_MASK_ROWS + config.batch_size * (config.chunk + 2 * config.delayed_layers)) * max(config.hidden)
        self.masks = functional.dropout(torch.ones(size, device=like.device), config.dropout).to(like.dtype)

    def dropped(self, x: torch.Tensor) -> torch.Tensor:
        if not self.training or not self.config.dropout:
            return x
        start = int(torch.randint(len(self.masks) - x.numel(), ()))
        return x * self.masks[start : start + x.numel()].view(x.shape)


@dataclass(frozen=True, eq=False)
class TrainingState:
    parameters: list[np.ndarray]
    moments: list[dict[int, dict[str, np.ndarray]]]  # each optimiser's, for each of its parameters

    @classmethod
    def of(cls, network: Network, optimisers: list[torch.optim.Optimizer]) -> "TrainingState":
        def plain(tensor: torch.Tensor) -> np.ndarray:
            return tensor.detach().cpu().numpy()

        states = (optimiser.state_dict()["state"] for optimiser in optimisers)
        return cls(
            [plain(parameter) for parameter in network.parameters()],
            [{index: {name: plain(x) for name, x in own.items()} for index, own in state.items()} for state in states],
        )

    def restore(self, network: Network, device: torch.device) -> list[torch.optim.Optimizer]:
        """Into the network, which moves to the device. Returns its optimisers."""
        for parameter, values in zip(network.parameters(), self.parameters, strict=True):
            parameter.data.copy_(torch.tensor(values))
        optimisers = _optimisers(network.to(device), network.config)
        for optimiser, moments in zip(optimisers, self.moments, strict=False):
            state = {index: {name: torch.tensor(x) for name, x in own.items()} for index, own in moments.items()}
            optimiser.load_state_dict({**optimiser.state_dict(), "state": state})
        return optimisers


def _optimisers(network: Network, config: DnnConfig) -> list[torch.optim.Optimizer]:
    hidden = network.hidden_matrices() if config.optimiser == "muon" and HAS_MUON else []
    pretrained = network.pretrained_parameters()
    rest = [own for own in network.parameters() if all(own is not other for other in hidden + pretrained)]
    groups: list[dict[str, Any]] = [{"params": rest}]
    if pretrained:
        groups.append({"params": pretrained, "share": _PRETRAINED_RATE})
    if config.optimiser == "momentum":
        return [torch.optim.SGD(groups, 0, momentum=0.9, weight_decay=config.weight_decay)]
    fused = {"fused": True} if torch.__version__ >= "2.4" else {}
    adam = torch.optim.AdamW(groups, 0, weight_decay=config.weight_decay, **fused)  # type: ignore[arg-type]
    return [adam, muon(hidden, config.weight_decay)] if hidden else [adam]
