"""Training the hybrid network on frame labels.

Minimises cross-entropy plus ``l1 * |W|`` (Takahashi et al., equation 5), with the cross-entropy taken as
the mean over a batch. An epoch that does not lower the held-out cross-entropy is undone and halves the
learning rate, and ``patience`` such epochs end the training.
"""

import copy
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.dnn import Dnn
from autolex.config import Amount, Count, Natural, Share
from autolex.errors import AutolexError

log = logging.getLogger(__name__)
Labelled = Sequence[tuple[np.ndarray, np.ndarray]]  # an utterance's (frames, dim) features and (frames,) pdfs
_MASK_ROWS = 4096


@dataclass(frozen=True)
class DnnConfig:
    context: Natural
    hidden: tuple[Count, ...]
    dropout: Share
    l1: Amount
    optimiser: Literal["adam", "momentum"]
    learning_rate: Amount
    batch_size: Count
    max_epochs: Count
    retrain_epochs: Count
    patience: Count


class _Frames:
    """All frames end to end, each utterance padded with copies of its edges, spliced on demand."""

    def __init__(self, data: Labelled, context: int, device: torch.device) -> None:
        padded = [np.pad(x, ((context, context), (0, 0)), mode="edge") for x, _ in data]
        starts = np.cumsum([0, *map(len, padded)])
        centres = [start + context + np.arange(len(x)) for start, (x, _) in zip(starts, data, strict=False)]
        self.features = torch.from_numpy(np.concatenate(padded)).to(device)
        self.centres = torch.from_numpy(np.concatenate(centres)).to(device)
        self.labels = torch.from_numpy(np.concatenate([pdfs for _, pdfs in data], dtype=np.int64)).to(device)
        self.window = torch.arange(-context, context + 1, device=device)

    def inputs(self, rows: torch.Tensor) -> torch.Tensor:
        spliced = self.features.index_select(0, (self.centres[rows, None] + self.window).flatten())
        return spliced.view(len(rows), -1)


class _Network(torch.nn.Module):
    def __init__(self, sizes: Sequence[int], dropout: float) -> None:
        super().__init__()
        self.linears = [torch.nn.Linear(a, b) for a, b in zip(sizes, sizes[1:], strict=False)]
        self.layers = torch.nn.ModuleList(self.linears)
        self.dropout = dropout
        self.masks = torch.empty(0)

    def draw_masks(self, batch_size: int, like: torch.Tensor) -> None:
        """Drawing dropout masks costs a CPU as much as the layers do, so batches cut theirs from one pool."""
        size = (_MASK_ROWS + batch_size) * max(layer.out_features for layer in self.linears[:-1])
        self.masks = functional.dropout(torch.ones(size, device=like.device), self.dropout).to(like.dtype)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        for layer in self.linears[:-1]:
            x = functional.relu(layer(x))
            if self.training and self.dropout:
                start = int(torch.randint(len(self.masks) - x.numel(), ()))
                x = x * self.masks[start : start + x.numel()].view(x.shape)
        return self.linears[-1](x).float()


def _has_bfloat16(device: torch.device) -> bool:
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported()
    return getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()


def train_dnn(
    train: Labelled,
    held_out: Labelled,
    num_pdfs: int,
    config: DnnConfig,
    seed: int,
    threads: int,
    start: Dnn | None = None,
) -> Dnn:
    """Train a new network, or go on from ``start`` for ``retrain_epochs`` at a quarter of the rate."""
    torch.manual_seed(seed)
    torch.set_num_threads(threads)
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    frames, check = _Frames(train, config.context, device), _Frames(held_out, config.context, device)
    inputs = frames.features.shape[1] * len(frames.window)
    network = _Network([inputs, *config.hidden, num_pdfs], config.dropout)
    if start:
        for layer, weight, bias in zip(network.linears, start.weights, start.biases, strict=True):
            layer.load_state_dict({"weight": torch.from_numpy(weight), "bias": torch.from_numpy(bias)})
    network.to(device)
    rate = config.learning_rate / (4 if start else 1)
    optimiser = _optimiser(network, config, rate)
    best_loss, best, setbacks = np.inf, copy.deepcopy(network.state_dict()), 0
    for epoch in range(1, (config.retrain_epochs if start else config.max_epochs) + 1):
        _train_epoch(network, optimiser, frames, config)
        loss, accuracy = _evaluate(network, check)
        log.info("epoch %d: dev cross-entropy %.3f, frame accuracy %.1f%%", epoch, loss, 100 * accuracy)
        if loss < best_loss:
            best_loss, best = loss, copy.deepcopy(network.state_dict())
            continue
        network.load_state_dict(best)
        setbacks, rate = setbacks + 1, rate / 2
        if setbacks == config.patience:
            break
        optimiser = _optimiser(network, config, rate)
    if not np.isfinite(best_loss):
        raise AutolexError(f"the network diverged; lower learning_rate ({config.learning_rate}) in dnn.yaml")

    counts = np.bincount(frames.labels.cpu().numpy(), minlength=num_pdfs).astype(np.float64)
    counts[counts == 0] = counts.max()  # a state with no frames must not win through a tiny prior
    return Dnn(
        config.context,
        [layer.weight.detach().cpu().numpy() for layer in network.linears],
        [layer.bias.detach().cpu().numpy() for layer in network.linears],
        np.log(counts / len(frames.labels)).astype(np.float32),
    )


def _optimiser(network: _Network, config: DnnConfig, rate: float) -> torch.optim.Optimizer:
    if config.optimiser == "momentum":
        return torch.optim.SGD(network.parameters(), rate, momentum=0.9)
    return torch.optim.Adam(network.parameters(), rate, fused=torch.__version__ >= "2.4")


def _train_epoch(network: _Network, optimiser: torch.optim.Optimizer, frames: _Frames, config: DnnConfig) -> None:
    device = frames.features.device
    half = _has_bfloat16(device)
    network.train()
    network.draw_masks(config.batch_size, frames.features[:0].to(torch.bfloat16 if half else torch.float32))
    for rows in torch.randperm(len(frames.labels)).to(device).split(config.batch_size):
        with torch.autocast(device.type, torch.bfloat16, enabled=half):
            logits = network(frames.inputs(rows))
        optimiser.zero_grad(set_to_none=True)
        functional.cross_entropy(logits, frames.labels[rows]).backward()
        for layer in network.linears:
            if config.l1 and layer.weight.grad is not None:
                layer.weight.grad.add_(layer.weight.detach().sign(), alpha=config.l1)
        optimiser.step()


def _evaluate(network: _Network, frames: _Frames) -> tuple[float, float]:
    network.eval()
    loss = correct = 0.0
    with torch.no_grad():
        for rows in torch.arange(len(frames.labels), device=frames.labels.device).split(2048):
            logits = network(frames.inputs(rows))
            loss += float(functional.cross_entropy(logits, frames.labels[rows], reduction="sum"))
            correct += float((logits.argmax(dim=1) == frames.labels[rows]).sum())
    return loss / len(frames.labels), correct / len(frames.labels)
