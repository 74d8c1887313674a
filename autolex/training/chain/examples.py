"""The utterances that LF-MMI trains on, in chunks with their numerators, and its loss."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import distorted, shuffled_starts, spliced, tempos
from autolex.acoustic.dnn_config import DnnConfig
from autolex.compute.spool import Array, read_joined
from autolex.features.pretrained import FRAMES_IN_STEP
from autolex.graphs.engines.base import Engine
from autolex.graphs.fsa import Fsa
from autolex.graphs.mmi import numerator_graph

_OUTPUT_PENALTY = 2.5e-5  # times the squared scores, which nothing else would keep from drifting


@dataclass(frozen=True, eq=False)
class Example:
    features: Array  # (frames, dim)
    units: Array  # (2, units): each one's leaf, and its first frame
    unadapted: Array | None = None  # the features without the speaker's fMLLR
    layers: Array | None = None  # as an utterance has them
    weights: Array | None = None  # (frames,) how sure the units are, if they are a recogniser's
    other_layers: tuple[Array, ...] = ()  # as an utterance has them


@dataclass(frozen=True, eq=False)
class Criterion:
    denominator: Fsa
    engine: Engine
    config: DnnConfig

    def loss(
        self, scores: torch.Tensor, logits: torch.Tensor, numerators: list[Fsa], weights: torch.Tensor
    ) -> torch.Tensor:
        """Minus the MMI objective of (steps, chunks, pdfs) scores, with each step's gradient scaled by its weight.

        The ``logits`` of a second head learn the numerator's posteriors, which steadies training. That, and the
        penalty on large scores, is in the gradient but not in the value.
        """
        threads = torch.get_num_threads()
        num_logprob, num_posteriors = self.engine.occupancies(numerators, scores, threads)
        den_logprob, den_posteriors = self.engine.occupancies(self.denominator, scores, threads)
        step_weights = weights[:, :, None]
        gradient = den_posteriors.sub_(num_posteriors).mul_(step_weights)  # in place, as these are large
        gradient.add_(scores.detach(), alpha=2 * _OUTPUT_PENALTY)
        targets = num_posteriors.mul_(step_weights)
        cross_entropy = -torch.dot(functional.log_softmax(logits, dim=2).flatten(), targets.flatten())
        surrogate = torch.dot(scores.flatten(), gradient.flatten()) + self.config.lfmmi.cross_entropy * cross_entropy
        return surrogate - surrogate.detach() + torch.dot(den_logprob - num_logprob, weights.mean(dim=0))


class Sequences:
    """Utterances end to end. A chunk may run from one into the next, so that no frame is computed for context alone."""

    def __init__(self, criterion: Criterion, examples: Sequence[Example], device: torch.device) -> None:
        self.criterion = criterion
        self.config = criterion.config
        self.device = device
        lengths = np.array([len(example.features) for example in examples])
        firsts = np.cumsum(lengths) - lengths
        self.frames = int(lengths.sum())
        plain = (torch.rand(len(examples)) < self.config.lfmmi.unadapted).tolist()
        self.features = self._joined(
            [
                e.unadapted if own and e.unadapted is not None else e.features
                for e, own in zip(examples, plain, strict=True)
            ]
        )
        self.weights = self._joined(
            [np.ones(len(e.features), np.float32) if e.weights is None else e.weights for e in examples]
        )
        units = [np.asarray(e.units) + np.array([[0], [first]]) for e, first in zip(examples, firsts, strict=True)]
        self.leaves, self.starts = np.concatenate(units, axis=1)
        stored = [_one_of([e.layers, *e.other_layers]) for e in examples if e.layers is not None]
        self.layers = self._joined(stored) if stored else None
        if stored:
            steps = np.cumsum([0, *map(len, stored)])
            self.steps = self._joined(
                [step + np.arange(n) // FRAMES_IN_STEP for step, n in zip(steps, lengths, strict=False)]
            )

    def _joined(self, arrays: Sequence[Array]) -> torch.Tensor:
        return torch.from_numpy(read_joined(arrays)).to(self.device)

    def shuffled(self, rng: np.random.Generator) -> torch.Tensor:
        return shuffled_starts(self.frames, self.config.stride * self.config.chunk, rng).to(self.device)

    def loss(self, network: Callable[..., Any], starts: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        config = self.config
        stride = self.config.stride
        tempo = tempos(starts, config.augment)
        offsets = stride // 2 + torch.arange(-config.context, stride * (config.chunk - 1) + config.context + 1)
        rows = (starts[:, None] + (offsets.to(self.device) * tempo).round().long()) % self.frames
        centres = rows[:, config.context :: stride][:, : config.chunk].T
        inputs = spliced(distorted(self.features, rows, config.augment), config.context, stride)
        scores, logits = network(inputs, None if self.layers is None else self.layers[self.steps[centres]])
        numerators = list(map(self._numerator, starts.tolist(), (stride * tempo[:, 0]).tolist()))
        weights = self.weights[centres]
        return self.criterion.loss(scores, logits, numerators, weights), weights.sum()

    def _numerator(self, start: int, step: float) -> Fsa:
        """Of the chunk from this frame on, whose steps are so many frames apart."""
        size = self.config.chunk
        tolerance = self.config.lfmmi.tolerance
        count = len(self.starts)
        laps, frames = np.divmod(start + np.array([-tolerance, size + tolerance]) * step, self.frames)
        first, last = laps.astype(int) * count + np.searchsorted(self.starts, frames, "right") - 1
        laps, places = np.divmod(np.arange(first, last + 1), count)
        starts = np.round((self.starts[places] + laps * self.frames - start) / step).astype(np.int64)
        return numerator_graph(self.leaves[places], starts, size, tolerance)


def _one_of(arrays: Sequence[Array]) -> Array:
    return arrays[int(torch.randint(len(arrays), ()))]
