"""The network of LF-MMI: a factorised TDNN, a bidirectional LSTM, and two heads.

The layers are those of Povey et al., "Semi-Orthogonal Low-Rank Matrix Factorization for Deep Neural Networks": a
narrow linear bottleneck that reads a step and the one before, a wide layer that reads its step and the next, and a
bypass. Beyond the ends of a chunk or an utterance, a layer reads zeros. The LSTM reaches over whole words,
which matters where the vocabulary is small.

Departures: Muon's steps are orthogonal already, so no constraint is put on the bottleneck. Each step is normalised by
itself, not over the batch, so the result does not depend on how a batch is shared between processes.
"""

from itertools import pairwise
from typing import Any

import torch
from torch.nn import LSTM, Linear, ModuleList, functional

from autolex.acoustic.chain import ChainArchitecture
from autolex.acoustic.layer_mix import LayerMix
from autolex.acoustic.trainable import Trainable

MIX = "mix."  # begins the names of the parameters of a ``LayerMix``
_BYPASS = 0.66


class ChainNetwork(Trainable):
    def __init__(self, architecture: ChainArchitecture, mix: LayerMix | None = None) -> None:
        """A ``mix`` is trained with it."""
        super().__init__(architecture.hidden, architecture.delayed_layers)
        sizes = [architecture.inputs["spliced"][-1], *architecture.hidden]
        self.width = width = sizes[-1]
        self.narrow = narrow = architecture.bottleneck
        self.plain = ModuleList(Linear(inputs, outputs) for inputs, outputs in pairwise(sizes))
        self.down = ModuleList(Linear(width, 2 * narrow, bias=False) for _ in range(architecture.delayed_layers))
        self.up = ModuleList(Linear(2 * narrow, width) for _ in range(architecture.delayed_layers))
        self.lstm = ModuleList(
            LSTM(width, (width + 1) // 2, bidirectional=True) for _ in range(architecture.recurrent_layers)
        )
        self.bottleneck = Linear(width, 2 * narrow, bias=False)
        self.sequence_head = Linear(2 * narrow, architecture.num_pdfs)
        self.frame_head = Linear(2 * narrow, architecture.num_pdfs)
        self.mix = mix

    def hidden_matrices(self) -> list[Any]:
        layers = [*self.plain, *self.down, *self.up, self.bottleneck, *([self.mix.projection] if self.mix else [])]
        return [layer.weight for layer in layers] + [own for own in self.lstm.parameters() if own.ndim == 2]

    def pretrained_parameters(self) -> list[Any]:
        return list(self.mix.tuned.parameters()) if self.mix else []

    def forward(self, x: torch.Tensor, layers: torch.Tensor | None = None) -> tuple[torch.Tensor, torch.Tensor]:
        """From (steps, chunks, inputs) to (steps, chunks, pdfs) scores of LF-MMI, and logits of cross-entropy.

        ``layers`` are a speech model's. Without a ``mix``, they are mixed already.
        """
        first, *others = self.plain
        x = first(x)
        if layers is not None:
            x = x + (self.mix(layers, self.dropout * self.training) if self.mix else layers)
        x = self.dropped(functional.relu(x))
        for layer in others:
            x = self.dropped(functional.relu(layer(x)))
        for down, up in zip(self.down, self.up, strict=True):
            now, earlier = down(x).split([self.narrow, self.narrow], dim=2)
            narrow = now + _previous_step(earlier)
            wide = functional.relu(up(torch.cat([narrow, _next_step(narrow)], dim=2)))
            x = torch.add(self.dropped(self._normalised(wide)), x, alpha=_BYPASS)
        for lstm in self.lstm:
            x = x + self.dropped(lstm(self._normalised(x))[0][:, :, : self.width])
        x = self.bottleneck(self._normalised(x))
        return self.sequence_head(x).float(), self.frame_head(x).float()

    def _normalised(self, x: torch.Tensor) -> torch.Tensor:
        return functional.layer_norm(x, (self.width,))


def _previous_step(x: torch.Tensor) -> torch.Tensor:
    return torch.cat([torch.zeros_like(x[:1]), x[:-1]])


def _next_step(x: torch.Tensor) -> torch.Tensor:
    return torch.cat([x[1:], torch.zeros_like(x[:1])])
