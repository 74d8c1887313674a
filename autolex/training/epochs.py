"""Training a network, whatever its criterion: the learning rate, the epochs, and the processes that share them.

The learning rate rises briefly, then falls in a straight line to zero. The loss is the mean over a batch, plus
``l1 * |W|`` (Takahashi et al., equation 5).

An epoch depends only on the state before it and on the seed, so it can be resumed, or done again by other workers. It
shuffles the utterances, and reads them a block at a time. Several processes each take a share of every batch, and
torch's distributed data parallel adds up their gradients, so the settings mean the same with any number of them.
"""

import logging
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import torch
from torch import distributed

from autolex.acoustic.dnn_config import DnnConfig
from autolex.acoustic.trainable import Trainable, TrainingState
from autolex.base.errors import AutolexError
from autolex.base.progress import tell_share
from autolex.compute.devices import described, has_bfloat16, mixed_precision, usable_gpus, wants_cpu
from autolex.compute.team import Member, team
from autolex.graphs.runtime import Runtime

U = TypeVar("U")
log = logging.getLogger(__name__)
_WARM_UP = 0.05  # share of the steps
_PATIENCE = timedelta(minutes=5)  # for another member of the team


class Block(Protocol):
    """Utterances in memory."""

    def shuffled(self, rng: np.random.Generator) -> torch.Tensor:
        """The first frames of chunks that cover them once."""

    def loss(self, network: Callable[..., Any], starts: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """The sum over these chunks, and the number of frames that count in it."""


@dataclass(frozen=True, eq=False)
class Task(Generic[U]):
    criterion: str  # for the log
    utterances: Sequence[U]
    frames: np.ndarray  # (utterances,) that each takes up in a block
    block_frames: int  # in memory at a time
    new_network: Callable[[], Trainable]
    read_block: Callable[[Sequence[U], torch.device], Block]


def train_network(task: Task[Any], config: DnnConfig, runtime: Runtime) -> dict[str, np.ndarray]:
    """The parameters of a new network, by name."""
    torch.manual_seed(runtime.seed)
    epochs = max(config.epochs, round(config.min_steps / _batches(task.frames, config)))
    return _trained(task.new_network(), _Plan(task, config, epochs, config.learning_rate, runtime.seed), runtime)


def continue_network(
    task: Task[Any], parameters: Mapping[str, np.ndarray], epochs: int, rate: float, config: DnnConfig, runtime: Runtime
) -> dict[str, np.ndarray]:
    network = task.new_network()
    network.load_arrays(parameters)
    return _trained(network, _Plan(task, config, epochs, rate, runtime.seed), runtime)


def _trained(network: Trainable, plan: "_Plan", runtime: Runtime) -> dict[str, np.ndarray]:
    last = _run(plan, TrainingState.of(network, []), runtime)
    names = [name for name, _ in network.named_parameters()]
    return network.arrays() | dict(zip(names, last.parameters, strict=True))


def _run(plan: "_Plan", first: TrainingState, runtime: Runtime) -> TrainingState:
    config = plan.config
    size = config.processes or (1 if runtime.jobs.cluster else max(1, len(usable_gpus())))
    if not runtime.jobs.cluster:
        _device(plan.on_cpu, size - 1)  # before any process is started
    with team(runtime.jobs, size) as run:
        log.info("training on %s", run(partial(_described_device, plan.on_cpu)))

        def advance(epoch: int, before: TrainingState) -> TrainingState:
            after, loss = run(partial(plan.epoch, epoch, before))
            if not np.isfinite(loss):
                raise AutolexError(f"the network diverged; lower learning_rate ({config.learning_rate}) in dnn.yaml")
            level = logging.INFO if (epoch + 1) % max(1, plan.epochs // 5) == 0 else logging.DEBUG
            which = f"epoch {epoch + 1} of {plan.epochs}: " if plan.epochs > 1 else ""
            log.log(level, "%s%s %.3f", which, plan.task.criterion, loss)
            tell_share((epoch + 1) / plan.epochs)
            return after

        return runtime.checkpoints.repeat("epochs", plan.epochs, first, advance)


def _device(on_cpu: bool, place: int) -> torch.device:
    """For the member at this place among those that see the same GPUs. NCCL cannot give one GPU to two."""
    gpus = [] if on_cpu else usable_gpus()
    if 0 < len(gpus) <= place:
        cause = f"a host with {len(gpus)} GPUs would run {place + 1} of the processes"
        raise AutolexError(f"dnn.yaml: {cause}; lower processes, or give --device cpu")
    return torch.device("cuda", gpus[place]) if gpus else torch.device("cpu")


def _described_device(on_cpu: bool, member: Member) -> str:
    return "the CPU" if on_cpu else described(_device(on_cpu, member.place))


def _batches(frames: np.ndarray, config: DnnConfig) -> int:
    return -(-int(frames.sum()) // (config.stride * config.chunk * config.batch_size))


@dataclass(frozen=True, eq=False)
class _Plan:
    task: Task[Any]
    config: DnnConfig
    epochs: int
    peak: float  # learning rate
    seed: int
    on_cpu: bool = field(default_factory=wants_cpu)  # a cluster's workers have an environment of their own

    def epoch(self, epoch: int, before: TrainingState, member: Member) -> tuple[TrainingState, float]:
        """The state after it, and its mean loss."""
        device = _device(self.on_cpu, member.place)
        half = has_bfloat16(device)
        network = self.task.new_network()
        torch.set_num_threads(member.threads)
        optimisers = before.restore(network, self.config, device)
        torch.manual_seed(int(np.random.default_rng([self.seed, epoch, member.rank, 1]).integers(1 << 62)))
        network.draw_masks(self.config, torch.empty(0, dtype=torch.bfloat16 if half else torch.float32, device=device))
        losses = []
        with _joined(network, member, device) as (model, add_up):

            def forward(*inputs: Any) -> Any:
                with mixed_precision(device):
                    return model(*inputs)

            for progress, block, starts in self._batches(epoch, member, device):
                loss, frames = block.loss(forward, starts)
                del block  # before the next is read
                loss = loss * member.size / add_up(frames).clamp(min=1)
                done = (epoch + progress) / self.epochs
                _backward(network, loss, self.config.l1)
                _step(optimisers, self.peak * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)))
                losses.append(loss.detach())
            mean = float(add_up(torch.stack(losses).mean())) / member.size
        return TrainingState.of(network, optimisers), mean

    def _batches(self, epoch: int, member: Member, device: torch.device) -> Iterator[tuple[float, Block, torch.Tensor]]:
        """The member's share of each batch, after how far through the epoch that is."""
        task = self.task
        rng = np.random.default_rng([self.seed, epoch])
        count = min(-(-int(task.frames.sum()) // task.block_frames), len(task.frames))
        for number, indices in enumerate(np.array_split(rng.permutation(len(task.frames)), count)):
            block = task.read_block([task.utterances[index] for index in indices], device)
            batches = block.shuffled(rng).tensor_split(_batches(task.frames[indices], self.config))
            for index, starts in enumerate(batches):
                own = starts[member.rank % len(starts) :: member.size]  # no member goes without
                yield (number + (index + 0.5) / len(batches)) / count, block, own
            del block


@contextmanager
def _joined(network: Trainable, member: Member, device: torch.device) -> Iterator[tuple[Any, Any]]:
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
        yield lambda *inputs: wrapper[0](*inputs), add_up
    finally:
        wrapper.clear()
        distributed.destroy_process_group()


def _backward(network: Trainable, loss: torch.Tensor, l1: float) -> None:
    """The gradients of the loss and of the L1 penalty."""
    network.zero_grad(set_to_none=True)
    loss.backward()
    for weight in network.parameters() if l1 else ():
        if weight.ndim == 2 and weight.grad is not None:
            weight.grad.add_(weight.detach().sign(), alpha=l1)


def _step(optimisers: list[torch.optim.Optimizer], rate: float) -> None:
    for optimiser in optimisers:
        for group in optimiser.param_groups:
            group["lr"] = rate * group.get("share", 1)
        optimiser.step()
