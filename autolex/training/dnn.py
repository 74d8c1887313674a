"""Training the hybrid network on frame labels, by cross-entropy."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import UNLABELLED, Chunks, Labelled
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.network import DnnConfig
from autolex.acoustic.tdnn import Tdnn
from autolex.graphs.runtime import Runtime
from autolex.training.epochs import Task, continue_network, train_network

_BLOCK_FRAMES = 300_000


def train_dnn(train: Labelled, num_pdfs: int, config: DnnConfig, runtime: Runtime, start: Dnn | None = None) -> Dnn:
    """Train a new network, or go on from ``start`` for ``retrain_epochs`` at a quarter of the rate."""
    padded = np.array([len(x) for x, _ in train]) + 2 * (config.context + config.stride * config.delayed_layers)
    new_network = partial(Tdnn, train[0][0].shape[1] * (2 * config.context + 1), num_pdfs, config)
    task = Task("cross-entropy", train, padded, _BLOCK_FRAMES, new_network, partial(_Frames, config))
    if start:
        first = list(chain.from_iterable(zip(start.weights, start.biases, strict=True)))
        parameters = continue_network(task, first, config.retrain_epochs, config.learning_rate / 4, config, runtime)
    else:
        parameters = train_network(task, config, runtime)
    return Dnn(config.context, config.stride, parameters[::2], parameters[1::2], _log_priors(train, num_pdfs))


def _log_priors(train: Labelled, num_pdfs: int) -> np.ndarray:
    counts = np.zeros(num_pdfs)
    for _, pdfs in train:
        counts += np.bincount(np.asarray(pdfs), minlength=num_pdfs)
    frames = counts.sum()
    counts[counts == 0] = counts.max()  # a state with no frames must not win through a tiny prior
    return np.log(counts / frames).astype(np.float32)


class _Frames(Chunks):
    def __init__(self, config: DnnConfig, data: Labelled, device: torch.device) -> None:
        super().__init__(data, config.context, config.stride, config.delayed_layers, config.chunk, device)
        self.augment = config.augment

    def loss(self, network: Callable[..., Any], starts: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        inputs, labels = self.batch(starts, self.augment)
        loss = functional.cross_entropy(network(inputs).flatten(0, 1), labels.flatten(), reduction="sum")
        return loss, (labels != UNLABELLED).sum()
