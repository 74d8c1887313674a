"""Training the neural language model, with the acoustic networks' trainer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from autolex.acoustic.chunks import shuffled_starts
from autolex.acoustic.dnn_config import DnnConfig
from autolex.acoustic.trainable import Trainable
from autolex.base.config import defaults
from autolex.compute.network import Network
from autolex.graphs.runtime import Runtime
from autolex.lang.neural_lm import Alphabet, LstmArchitecture, NeuralLm
from autolex.lang.ngram import Text
from autolex.training.epochs import Task, continue_network, train_network
from autolex.training.neural_lm_config import NeuralLmConfig, Texts

_BLOCK = 1 << 22  # characters in memory at a time
_FURTHER_RATE = 0.5  # of the learning rate, for a network that is trained already
_PREFIX = "lm."  # of the parameters' names, while they are trained


def train_neural_lm(texts: Texts, config: NeuralLmConfig, runtime: Runtime) -> NeuralLm:
    words = set(chain(*texts.own, *texts.extra))
    alphabet = Alphabet("".join(sorted(set(chain.from_iterable(words)))))
    architecture = LstmArchitecture(alphabet.size, config.embedding, config.hidden)
    text = texts.for_training(config.epochs, config.most_characters, np.random.default_rng(runtime.seed))
    trained = train_network(_task(text, alphabet, architecture, config), _as_one_epoch(config), runtime)
    return NeuralLm(alphabet, Network.exported(architecture, _own(trained)))


def continue_neural_lm(start: NeuralLm, texts: Texts, config: NeuralLmConfig, runtime: Runtime) -> NeuralLm:
    """It keeps its alphabet, so new characters share one code."""
    network = start.network
    most = config.most_characters * config.further_epochs / max(config.epochs, config.further_epochs)
    text = texts.for_training(config.further_epochs, most, np.random.default_rng(runtime.seed))
    task = _task(text, start.alphabet, network.architecture, config)
    first = {_PREFIX + name: array for name, array in network.parameters.items()}
    trained = continue_network(task, first, 1, _FURTHER_RATE * config.learning_rate, _as_one_epoch(config), runtime)
    return replace(start, network=replace(network, parameters=_own(trained)))


def _own(trained: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {name.removeprefix(_PREFIX): array for name, array in trained.items()}


def _as_one_epoch(config: NeuralLmConfig) -> DnnConfig:
    """The trainer's settings, for a text that is repeated already. It is too small a job for several processes."""
    return replace(
        defaults(DnnConfig, "dnn"),
        epochs=1,
        min_steps=0,
        stride=1,
        processes=1,
        dropout=config.dropout,
        weight_decay=config.weight_decay,
        learning_rate=config.learning_rate,
        chunk=config.chunk,
        batch_size=config.batch_size,
    )


def _task(text: Text, alphabet: Alphabet, architecture: LstmArchitecture, config: NeuralLmConfig) -> Task[np.ndarray]:
    coded = cache(lambda sentence: np.array(alphabet.of_sentence(sentence)))
    sentences = [coded(tuple(sentence)) for sentence in text]
    sizes = np.array([len(codes) for codes in sentences])
    new_network = partial(_Learner, architecture)
    return Task("loss a character", sentences, sizes, _BLOCK, new_network, partial(_Sentences, config.chunk))


class _Learner(Trainable):
    def __init__(self, architecture: LstmArchitecture) -> None:
        super().__init__((architecture.embedding, architecture.hidden), 0)
        self.lm = architecture.module()

    def hidden_matrices(self) -> list[Any]:
        return [own for own in self.lm.lstm.parameters() if own.ndim == 2]

    def forward(self, codes: torch.Tensor) -> torch.Tensor:
        return self.lm.logits(codes, self.dropped)


class _Sentences:
    """End to end. A chunk may begin anywhere, and runs on into the next sentence."""

    def __init__(self, chunk: int, sentences: Sequence[np.ndarray], device: torch.device) -> None:
        self.chunk = chunk
        self.codes = torch.from_numpy(np.concatenate(sentences)).to(device)
        self.offsets = torch.arange(chunk + 1, device=device)

    def shuffled(self, rng: np.random.Generator) -> torch.Tensor:
        return shuffled_starts(len(self.codes), self.chunk, rng).to(self.codes.device)

    def loss(self, network: Callable[..., Any], starts: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        codes = self.codes[(self.offsets[:, None] + starts) % len(self.codes)]
        targets = codes[1:].flatten()
        loss = functional.cross_entropy(network(codes[:-1]).flatten(0, 1), targets, reduction="sum")
        return loss, torch.tensor(len(targets), device=loss.device)
