"""Training the hybrid network on frame labels.

Minimises cross-entropy plus ``l1 * |W|`` (Takahashi et al., equation 5), with the cross-entropy taken as the mean
over a batch. The time-delay layers follow Peddinti, Povey and Khudanpur, "A Time Delay Neural Network Architecture
for Efficient Modeling of Long Temporal Contexts": they read every ``stride``-th frame, so a chunk is computed at
those frames alone. The learning rate rises briefly, then falls in a straight line to zero.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import UNLABELLED, AugmentConfig, Chunks, Labelled
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.muon import Muon
from autolex.config import Amount, Count, Natural, Share
from autolex.errors import AutolexError

log = logging.getLogger(__name__)
_MASK_ROWS = 4096
_WARM_UP = 0.05  # share of the steps


@dataclass(frozen=True)
class DnnConfig:
    context: Natural
    hidden: tuple[Count, ...]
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
    augment: AugmentConfig


class _Network(torch.nn.Module):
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


def _has_bfloat16(device: torch.device) -> bool:
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported()
    return getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()


def train_dnn(
    train: Labelled, num_pdfs: int, config: DnnConfig, seed: int, threads: int, start: Dnn | None = None
) -> Dnn:
    """Train a new network, or go on from ``start`` for ``retrain_epochs`` at a quarter of the rate."""
    torch.manual_seed(seed)
    torch.set_num_threads(threads)
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    half = _has_bfloat16(device)
    chunks = Chunks(train, config.context, config.stride, config.delayed_layers, config.chunk, device)
    network = _Network(chunks.width, num_pdfs, config)
    if start:
        for layer, weight, bias in zip(network.linears, start.weights, start.biases, strict=True):
            layer.load_state_dict({"weight": torch.from_numpy(weight), "bias": torch.from_numpy(bias)})
    network.to(device)
    optimisers = _optimisers(network, config, half)
    enough = max(config.epochs, round(config.min_steps / -(-len(chunks) // config.batch_size)))
    epochs, peak = (config.retrain_epochs, config.learning_rate / 4) if start else (enough, config.learning_rate)
    network.draw_masks(torch.empty(0, dtype=torch.bfloat16 if half else torch.float32, device=device))
    for epoch in range(epochs):
        batches, total = chunks.shuffled().split(config.batch_size), torch.zeros((), device=device)
        for index, starts in enumerate(batches):
            done = (epoch + (index + 0.5) / len(batches)) / epochs
            inputs, labels = chunks.batch(starts, config.augment)
            with torch.autocast(device.type, torch.bfloat16, enabled=half):
                logits = network(inputs)
            loss = functional.cross_entropy(logits.flatten(0, 1), labels.flatten(), reduction="sum")
            loss = loss / (labels != UNLABELLED).sum().clamp(min=1)
            _step(network, optimisers, loss, peak * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)))
            total += loss.detach()
        if not total.isfinite():
            raise AutolexError(f"the network diverged; lower learning_rate ({config.learning_rate}) in dnn.yaml")
        level = logging.INFO if (epoch + 1) % max(1, epochs // 5) == 0 else logging.DEBUG
        log.log(level, "epoch %d of %d: cross-entropy %.3f", epoch + 1, epochs, float(total) / len(batches))

    counts = np.bincount(np.concatenate([pdfs for _, pdfs in train]), minlength=num_pdfs).astype(np.float64)
    frames = counts.sum()
    counts[counts == 0] = counts.max()  # a state with no frames must not win through a tiny prior
    return Dnn(
        config.context,
        config.stride,
        [layer.weight.detach().cpu().numpy() for layer in network.linears],
        [layer.bias.detach().cpu().numpy() for layer in network.linears],
        np.log(counts / frames).astype(np.float32),
    )


def _optimisers(network: _Network, config: DnnConfig, half: bool) -> list[torch.optim.Optimizer]:
    if config.optimiser == "momentum":
        return [torch.optim.SGD(network.parameters(), 0, momentum=0.9, weight_decay=config.weight_decay)]
    hidden = [layer.weight for layer in network.linears[:-1] if config.optimiser == "muon"]
    rest = [parameter for parameter in network.parameters() if all(parameter is not own for own in hidden)]
    fused = {"fused": True} if torch.__version__ >= "2.4" else {}
    adam = torch.optim.AdamW(rest, 0, weight_decay=config.weight_decay, **fused)  # type: ignore[arg-type]
    return [adam, Muon(hidden, config.weight_decay, half)] if hidden else [adam]


def _step(network: _Network, optimisers: Sequence[torch.optim.Optimizer], loss: torch.Tensor, rate: float) -> None:
    network.zero_grad(set_to_none=True)
    loss.backward()
    for layer in network.linears:
        if network.config.l1 and layer.weight.grad is not None:
            layer.weight.grad.add_(layer.weight.detach().sign(), alpha=network.config.l1)
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
