"""Training the hybrid network on frame labels, by cross-entropy."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import UNLABELLED, Chunks, Labelled
from autolex.acoustic.dnn import Dnn, TdnnArchitecture
from autolex.acoustic.dnn_config import DnnConfig
from autolex.compute.network import Network
from autolex.graphs.runtime import Runtime
from autolex.training.epochs import Task, continue_network, train_network

_BLOCK_FRAMES = 300_000


def train_dnn(train: Labelled, num_pdfs: int, config: DnnConfig, runtime: Runtime) -> Dnn:
    dim = train[0][0].shape[1]
    architecture = TdnnArchitecture(dim, config.context, config.stride, config.hidden, config.delayed_layers, num_pdfs)
    parameters = train_network(_task(train, architecture, config), config, runtime)
    return Dnn(Network.exported(architecture, parameters), _log_priors(train, num_pdfs))


def continue_dnn(start: Dnn, train: Labelled, config: DnnConfig, runtime: Runtime) -> Dnn:
    """For ``retrain_epochs`` at a quarter of the rate, with the architecture that it has."""
    network = start.network
    config = replace(config, stride=network.architecture.stride)
    task = _task(train, network.architecture, config)
    rate = config.learning_rate / 4
    parameters = continue_network(task, network.parameters, config.retrain_epochs, rate, config, runtime)
    return Dnn(replace(network, parameters=parameters), _log_priors(train, start.num_pdfs))


def _task(train: Labelled, architecture: TdnnArchitecture, config: DnnConfig) -> Task[Any]:
    padding = 2 * (architecture.splice + architecture.stride * architecture.delayed_layers)
    frames = np.array([len(x) for x, _ in train]) + padding
    read_block = partial(_Frames, architecture, config)
    return Task("cross-entropy", train, frames, _BLOCK_FRAMES, architecture.module, read_block)


def _log_priors(train: Labelled, num_pdfs: int) -> np.ndarray:
    counts = np.zeros(num_pdfs)
    for _, pdfs in train:
        counts += np.bincount(np.asarray(pdfs), minlength=num_pdfs)
    frames = counts.sum()
    counts[counts == 0] = counts.max()  # a state with no frames must not win through a tiny prior
    return np.log(counts / frames).astype(np.float32)


class _Frames(Chunks):
    def __init__(self, shape: TdnnArchitecture, config: DnnConfig, data: Labelled, device: torch.device) -> None:
        super().__init__(data, shape.splice, shape.stride, shape.delayed_layers, config.chunk, device)
        self.augment = config.augment

    def loss(self, network: Callable[..., Any], starts: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        inputs, labels = self.batch(starts, self.augment)
        loss = functional.cross_entropy(network(inputs).flatten(0, 1), labels.flatten(), reduction="sum")
        return loss, (labels != UNLABELLED).sum()
