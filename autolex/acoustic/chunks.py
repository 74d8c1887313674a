"""The network's training examples: short runs of frames, distorted anew each time that they are drawn."""

from collections.abc import Sequence

import numpy as np
import torch

from autolex.acoustic.dnn_config import AugmentConfig
from autolex.compute.spool import Array

Labelled = Sequence[tuple[Array, Array]]  # an utterance's (frames, dim) features and (frames,) pdfs
UNLABELLED = -100  # torch's cross-entropy passes over it
_FRAMES_IN_MASK = 75  # a longer chunk gets more runs of masked frames


class Chunks:
    """All frames end to end, each utterance padded with copies of its edges."""

    def __init__(self, data: Labelled, splice: int, stride: int, margin: int, size: int, device: torch.device) -> None:
        """A chunk has ``size`` labels ``stride`` frames apart, and inputs at ``margin`` more steps to each side."""
        self.splice = splice
        self.stride = stride
        self.margin = margin
        self.size = size
        pad = splice + stride * margin
        ends = np.cumsum([len(x) + 2 * pad for x, _ in data])
        features = np.empty((ends[-1], data[0][0].shape[1]), np.float32)
        labels = np.full(ends[-1], UNLABELLED)
        for (stored, pdfs), end in zip(data, ends - pad, strict=True):
            x = np.asarray(stored)
            begin = end - len(stored)
            features[begin - pad : begin] = x[0]
            features[begin:end] = x
            features[end : end + pad] = x[-1]
            labels[begin:end] = np.asarray(pdfs)
        self.features = torch.from_numpy(features).to(device)
        self.labels = torch.from_numpy(labels).to(device)
        self.offsets = torch.arange(-pad, stride * (size - 1) + pad + 1, device=device)

    def shuffled(self, rng: np.random.Generator) -> torch.Tensor:
        return shuffled_starts(len(self.labels), self.stride * self.size, rng).to(self.labels.device)

    def batch(self, starts: torch.Tensor, config: AugmentConfig) -> tuple[torch.Tensor, torch.Tensor]:
        """(steps, chunks, width) inputs and (size, chunks) labels."""
        rows = (starts[:, None] + (self.offsets * tempos(starts, config)).round().long()) % len(self.labels)
        inputs = spliced(distorted(self.features, rows, config), self.splice, self.stride)
        first = self.splice + self.stride * self.margin
        return inputs, self.labels[rows[:, first :: self.stride][:, : self.size]].T


def shuffled_starts(frames: int, span: int, rng: np.random.Generator) -> torch.Tensor:
    """The first frames of chunks that cover all once. The last chunk goes on from the beginning."""
    starts = np.arange(0, frames, span) + rng.integers(span)
    return torch.from_numpy(rng.permutation(starts))


def tempos(starts: torch.Tensor, config: AugmentConfig) -> torch.Tensor:
    """(chunks, 1) frames of the recording in each frame of the chunk."""
    return 1 + config.tempo * (2 * torch.rand(len(starts), 1, device=starts.device) - 1)


def distorted(features: torch.Tensor, rows: torch.Tensor, config: AugmentConfig) -> torch.Tensor:
    """(chunks, frames, dim): the (chunks, frames) rows of the features, mixed and masked."""
    count = len(rows)
    dim = features.shape[1]
    device = rows.device
    x = features.index_select(0, rows.flatten()).view(count, -1, dim)
    if config.mixing:  # as another speaker, or a poor fMLLR transform, would mix the features
        noise = torch.randn(count, dim + 1, dim, device=device) * (config.mixing / dim**0.5)
        x = x + torch.baddbmm(noise[:, dim:], x, noise[:, :dim])
    if config.masked_features:
        x = x * (torch.rand(count, 1, dim, device=device) >= config.masked_features)
    for _ in range(max(1, x.shape[1] // _FRAMES_IN_MASK) if config.masked_frames else 0):
        steps = torch.arange(x.shape[1], device=device) - torch.randint(x.shape[1], (count, 1), device=device)
        lengths = torch.randint(config.masked_frames + 1, (count, 1), device=device)
        x = x * ((steps < 0) | (steps >= lengths))[:, :, None]
    return x


def spliced(x: torch.Tensor, splice: int, stride: int) -> torch.Tensor:
    """From (chunks, frames, dim) to (steps, chunks, width): every ``stride``-th frame with its neighbours."""
    return x.unfold(1, 2 * splice + 1, stride).permute(1, 0, 3, 2).flatten(2)
