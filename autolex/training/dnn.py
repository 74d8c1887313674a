"""Training the hybrid network on frame labels.

Minimises cross-entropy plus ``l1 * |W|`` (Takahashi et al., equation 5), with the cross-entropy taken as the mean
over a batch. The learning rate rises briefly, then falls in a straight line to zero.

An epoch depends only on the state before it and on the seed, so it can be resumed, or done again by other workers. It
shuffles the utterances, and reads them a block at a time. Several processes each take a share of every batch, and
torch's distributed data parallel adds up their gradients, so the settings mean the same with any number of them.
"""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import distributed
from torch.nn import functional

from autolex.acoustic.chunks import UNLABELLED, Chunks, Labelled
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.muon import HAS_MUON, step_precision
from autolex.acoustic.tdnn import DnnConfig, Tdnn, TrainingState
from autolex.base.errors import AutolexError
from autolex.compute.devices import has_bfloat16
from autolex.compute.team import Member, team
from autolex.graphs.runtime import Runtime

log = logging.getLogger(__name__)
_WARM_UP = 0.05  # share of the steps
_PATIENCE = timedelta(minutes=5)  # for another member of the team
_BLOCK_FRAMES = 300_000  # in memory at a time


def train_dnn(train: Labelled, num_pdfs: int, config: DnnConfig, runtime: Runtime, start: Dnn | None = None) -> Dnn:
    """Train a new network, or go on from ``start`` for ``retrain_epochs`` at a quarter of the rate."""
    if config.optimiser == "muon" and not HAS_MUON:
        log.warning("torch %s has no Muon, so the network is trained with Adam", torch.__version__)
    if start:
        first = TrainingState(start.weights, start.biases, [])
        plan = _Plan(train, config, config.retrain_epochs, config.learning_rate / 4, runtime.seed)
    else:
        torch.manual_seed(runtime.seed)
        first = TrainingState.of(Tdnn(train[0][0].shape[1] * (2 * config.context + 1), num_pdfs, config), [])
        batches = _batches(train, config)
        plan = _Plan(
            train, config, max(config.epochs, round(config.min_steps / batches)), config.learning_rate, runtime.seed
        )
    size = config.processes or (1 if runtime.jobs.cluster else max(1, torch.cuda.device_count()))
    with team(runtime.jobs, size) as run:

        def advance(epoch: int, before: TrainingState) -> TrainingState:
            after, loss = run(partial(plan.epoch, epoch, before))
            if not np.isfinite(loss):
                raise AutolexError(f"the network diverged; lower learning_rate ({config.learning_rate}) in dnn.yaml")
            level = logging.INFO if (epoch + 1) % max(1, plan.epochs // 5) == 0 else logging.DEBUG
            log.log(level, "epoch %d of %d: cross-entropy %.3f", epoch + 1, plan.epochs, loss)
            return after

        last = runtime.checkpoints.repeat("epochs", plan.epochs, first, advance)
    counts = np.zeros(num_pdfs)
    for _, pdfs in train:
        counts += np.bincount(np.asarray(pdfs), minlength=num_pdfs)
    frames = counts.sum()
    counts[counts == 0] = counts.max()  # a state with no frames must not win through a tiny prior
    return Dnn(config.context, config.stride, last.weights, last.biases, np.log(counts / frames).astype(np.float32))


def _batches(data: Labelled, config: DnnConfig) -> int:
    frames = sum(len(x) + 2 * (config.context + config.stride * config.delayed_layers) for x, _ in data)
    return -(-frames // (config.stride * config.chunk * config.batch_size))


@dataclass(frozen=True, eq=False)
class _Plan:
    data: Labelled
    config: DnnConfig
    epochs: int
    peak: float  # learning rate
    seed: int

    def epoch(self, epoch: int, before: TrainingState, member: Member) -> tuple[TrainingState, float]:
        """The state after it, and its mean cross-entropy."""
        gpus, config = torch.cuda.device_count(), self.config
        device = torch.device("cuda", member.place % gpus) if gpus else torch.device("cpu")
        half = has_bfloat16(device)
        torch.set_num_threads(member.threads)
        network, optimisers = before.restored(config, device)
        torch.manual_seed(int(np.random.default_rng([self.seed, epoch, member.rank, 1]).integers(1 << 62)))
        network.draw_masks(torch.empty(0, dtype=torch.bfloat16 if half else torch.float32, device=device))
        losses = []
        with _joined(network, member, device) as (model, add_up):
            for progress, inputs, labels in self._examples(epoch, member, device):
                with torch.autocast(device.type, torch.bfloat16, enabled=half):
                    logits = model(inputs)
                loss = functional.cross_entropy(logits.flatten(0, 1), labels.flatten(), reduction="sum")
                loss = loss * member.size / add_up((labels != UNLABELLED).sum()).clamp(min=1)
                done = (epoch + progress) / self.epochs
                rate = self.peak * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
                _backward(network, loss)
                _step(optimisers, rate, half)
                losses.append(loss.detach())
            mean = float(add_up(torch.stack(losses).mean())) / member.size
        return TrainingState.of(network, optimisers), mean

    def _examples(
        self, epoch: int, member: Member, device: torch.device
    ) -> Iterator[tuple[float, torch.Tensor, torch.Tensor]]:
        """The member's share of each batch, after how far through the epoch that is."""
        config, rng = self.config, np.random.default_rng([self.seed, epoch])
        count = min(-(-sum(len(x) for x, _ in self.data) // _BLOCK_FRAMES), len(self.data))
        for number, indices in enumerate(np.array_split(rng.permutation(len(self.data)), count)):
            block = [self.data[index] for index in indices]
            chunks = Chunks(block, config.context, config.stride, config.delayed_layers, config.chunk, device)
            batches = chunks.shuffled(rng).tensor_split(_batches(block, config))
            for index, starts in enumerate(batches):
                own = starts[torch.arange(member.rank, max(len(starts), member.size), member.size) % len(starts)]
                yield (number + (index + 0.5) / len(batches)) / count, *chunks.batch(own, config.augment)
            del chunks  # before the next is read


@contextmanager
def _joined(network: Tdnn, member: Member, device: torch.device) -> Iterator[tuple[Any, Any]]:
    """The network with its gradients averaged over the team, and a function that adds a tensor up over it."""
    if member.size == 1:
        yield network, lambda value: value
        return
    os.environ["GLOO_SOCKET_IFNAME"] = os.environ["NCCL_SOCKET_IFNAME"] = member.interface
    if device.type == "cuda":
        torch.cuda.set_device(device)
    store = distributed.FileStore(member.meeting, member.size)
    backend = "nccl" if device.type == "cuda" else "gloo"
    distributed.init_process_group(backend, store=store, rank=member.rank, world_size=member.size, timeout=_PATIENCE)

    def add_up(value: torch.Tensor) -> torch.Tensor:
        distributed.all_reduce(value)
        return value

    # The wrapper must go before the group. As its last owner, it would wait for gloo's threads while it holds the
    # interpreter's lock, and they may be waiting for that lock.
    wrapper = []
    try:
        wrapper.append(torch.nn.parallel.DistributedDataParallel(network))
        yield lambda inputs: wrapper[0](inputs), add_up
    finally:
        wrapper.clear()
        distributed.destroy_process_group()


def _backward(network: Tdnn, loss: torch.Tensor) -> None:
    """The gradients of the loss and of the L1 penalty."""
    network.zero_grad(set_to_none=True)
    loss.backward()
    for layer in network.linears:
        if network.config.l1 and layer.weight.grad is not None:
            layer.weight.grad.add_(layer.weight.detach().sign(), alpha=network.config.l1)


def _step(optimisers: list[torch.optim.Optimizer], rate: float, bfloat16: bool) -> None:
    with step_precision(bfloat16):
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
