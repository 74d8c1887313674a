"""The network's training examples: short runs of frames, distorted anew each time that they are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from autolex.base.config import Amount, Natural, Share
from autolex.compute.spool import Array

Labelled = Sequence[tuple[Array, Array]]  # an utterance's (frames, dim) features and (frames,) pdfs
UNLABELLED = -100  # torch's cross-entropy passes over it


@dataclass(frozen=True)
class AugmentConfig:
    tempo: Share
    mixing: Amount
    masked_features: Share
    masked_frames: Natural


class Chunks:
    """All frames end to end, each utterance padded with copies of its edges."""

    def __init__(self, data: Labelled, splice: int, stride: int, margin: int, size: int, device: torch.device) -> None:
        """A chunk has ``size`` labels ``stride`` frames apart, and inputs at ``margin`` more steps to each side."""
        self.splice, self.stride, self.margin, self.size = splice, stride, margin, size
        pad = splice + stride * margin
        ends = np.cumsum([len(x) + 2 * pad for x, _ in data])
        features, labels = np.empty((ends[-1], data[0][0].shape[1]), np.float32), np.full(ends[-1], UNLABELLED)
        for (stored, pdfs), end in zip(data, ends - pad, strict=True):
            x, begin = np.asarray(stored), end - len(stored)
            features[begin - pad : begin], features[begin:end], features[end : end + pad] = x[0], x, x[-1]
            labels[begin:end] = np.asarray(pdfs)
        self.features, self.labels = torch.from_numpy(features).to(device), torch.from_numpy(labels).to(device)
        self.offsets = torch.arange(-pad, stride * (size - 1) + pad + 1, device=device)
        self.width = features.shape[1] * (2 * splice + 1)

    def shuffled(self, rng: np.random.Generator) -> torch.Tensor:
        """The first frames of chunks that cover the data once."""
        span = self.stride * self.size
        starts = np.arange(0, len(self.labels), span) + rng.integers(span)
        return torch.from_numpy(rng.permutation(starts)).to(self.labels.device)

    def batch(self, starts: torch.Tensor, config: AugmentConfig) -> tuple[torch.Tensor, torch.Tensor]:
        """(steps, chunks, width) inputs and (size, chunks) labels."""
        count, dim, device = len(starts), self.features.shape[1], starts.device
        tempo = 1 + config.tempo * (2 * torch.rand(count, 1, device=device) - 1)
        rows = (starts[:, None] + (self.offsets * tempo).round().long()) % len(self.labels)
        x = self.features.index_select(0, rows.flatten()).view(count, -1, dim)
        if config.mixing:  # as another speaker, or a poor fMLLR transform, would mix the features
            noise = torch.randn(count, dim + 1, dim, device=device) * (config.mixing / dim**0.5)
            x = x + torch.baddbmm(noise[:, dim:], x, noise[:, :dim])
        if config.masked_features:
            x = x * (torch.rand(count, 1, dim, device=device) >= config.masked_features)
        if config.masked_frames:
            steps = torch.arange(x.shape[1], device=device) - torch.randint(x.shape[1], (count, 1), device=device)
            lengths = torch.randint(config.masked_frames + 1, (count, 1), device=device)
            x = x * ((steps < 0) | (steps >= lengths))[:, :, None]
        inputs = x.unfold(1, 2 * self.splice + 1, self.stride).permute(1, 0, 3, 2).reshape(-1, count, self.width)
        first = self.splice + self.stride * self.margin
        return inputs, self.labels[rows[:, first :: self.stride][:, : self.size]].T
