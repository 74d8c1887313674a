"""The network of LF-MMI as torch trains it: a factorised TDNN, a bidirectional LSTM, and two heads.

The layers are those of Povey et al., "Semi-Orthogonal Low-Rank Matrix Factorization for Deep Neural Networks": a
narrow linear bottleneck that reads a step and the one before, a wide layer that reads its step and the next, and a
bypass. Beyond the ends of a chunk or an utterance, a layer reads zeros. The LSTM reaches over whole words,
which matters where the vocabulary is small.

Departures: Muon's steps are orthogonal already, so no constraint is put on the bottleneck. Each step is normalised by
itself, not over the batch, so the result does not depend on how a batch is shared between processes.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch.nn import LSTM, Linear, ModuleList, functional

from autolex.acoustic.chain import BYPASS, Chain
from autolex.acoustic.layer_mix import LayerMix
from autolex.acoustic.network import DnnConfig, Network

_MIX = "mix."


class ChainNetwork(Network):
    def __init__(self, dim: int, num_pdfs: int, config: DnnConfig, mix: LayerMix | None = None) -> None:
        super().__init__(config)
        sizes, top, narrow = (
            [dim * (2 * config.context + 1), *config.hidden],
            config.hidden[-1],
            config.lfmmi.bottleneck,
        )
        self.plain = ModuleList(Linear(a, b) for a, b in pairwise(sizes))
        self.down = ModuleList(Linear(top, 2 * narrow, bias=False) for _ in range(config.delayed_layers))
        self.up = ModuleList(Linear(2 * narrow, top) for _ in range(config.delayed_layers))
        self.lstm = ModuleList(
            LSTM(top, -(-top // 2), bidirectional=True) for _ in range(config.lfmmi.recurrent_layers)
        )
        self.bottleneck = Linear(top, 2 * narrow, bias=False)
        self.sequence_head, self.frame_head = Linear(2 * narrow, num_pdfs), Linear(2 * narrow, num_pdfs)
        self.mix = mix

    def hidden_matrices(self) -> list[Any]:
        layers = [*self.plain, *self.down, *self.up, self.bottleneck, *([self.mix.projection] if self.mix else [])]
        return [layer.weight for layer in layers] + [own for own in self.lstm.parameters() if own.ndim == 2]

    def pretrained_parameters(self) -> list[Any]:
        return list(self.mix.tuned.parameters()) if self.mix else []

    def forward(self, x: torch.Tensor, layers: torch.Tensor | None = None) -> tuple[torch.Tensor, torch.Tensor]:
        """From (steps, chunks, inputs) to (steps, chunks, pdfs) scores of LF-MMI, and logits of cross-entropy."""
        first, *others = self.plain
        x = first(x)
        if self.mix:
            x = x + self.mix(layers, self.config.dropout * self.training)
        x = self.dropped(functional.relu(x))
        for layer in others:
            x = self.dropped(functional.relu(layer(x)))
        for down, up in zip(self.down, self.up, strict=True):
            now, earlier = down(x).chunk(2, dim=2)
            narrow = now + _delayed(earlier, 1)
            wide = functional.relu(up(torch.cat([narrow, _delayed(narrow, -1)], dim=2)))
            x = torch.add(self.dropped(_normalised(wide)), x, alpha=BYPASS)
        for lstm in self.lstm:
            x = x + self.dropped(lstm(_normalised(x))[0][:, :, : x.shape[2]])
        x = self.bottleneck(_normalised(x))
        return self.sequence_head(x).float(), self.frame_head(x).float()

    def exported(self, log_priors: np.ndarray) -> tuple[Chain, dict[str, np.ndarray]]:
        """The network, and the parameters of its mixture of layers."""
        arrays = {name: tensor.numpy() for name, tensor in self.state_dict().items()}
        mix = {name.removeprefix(_MIX): arrays.pop(name) for name in list(arrays) if name.startswith(_MIX)}
        return Chain(self.config.context, self.config.stride, arrays, log_priors), mix

    @classmethod
    def restored(cls, chain: Chain, config: DnnConfig, mix: LayerMix | None = None) -> "ChainNetwork":
        network = cls(chain.dim, chain.num_pdfs, sized_like(chain, config), mix)
        network.load_state_dict({name: torch.tensor(array) for name, array in chain.parameters.items()}, strict=False)
        return network


def sized_like(chain: Chain, config: DnnConfig) -> DnnConfig:
    hidden = tuple(len(chain.parameters[f"{name}.weight"]) for name in chain.layers("plain"))
    narrow = len(chain.parameters["bottleneck.weight"]) // 2
    lfmmi = replace(config.lfmmi, bottleneck=narrow, recurrent_layers=len(chain.layers("lstm")))
    sizes = {"context": chain.splice, "stride": chain.stride, "delayed_layers": len(chain.layers("up"))}
    return replace(config, hidden=hidden, lfmmi=lfmmi, **sizes)  # type: ignore[arg-type]


def _delayed(x: torch.Tensor, steps: int) -> torch.Tensor:
    return functional.pad(x, (0, 0, 0, 0, steps, -steps))


def _normalised(x: torch.Tensor) -> torch.Tensor:
    return functional.layer_norm(x, x.shape[-1:])
