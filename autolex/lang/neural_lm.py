"""A neural language model of characters. It knows how words are spelled, so it can judge one that it never saw."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from autolex.base.config import Count
from autolex.compute.network import Network
from autolex.lang.ngram import TIE, Text

if TYPE_CHECKING:
    from autolex.lang.neural_lm_network import CharacterLstm

# The codes before those of the alphabet.
SENTENCE_END = 0  # which also comes before a sentence
WORD_END = 1
UNKNOWN = 2
RESERVED = 3


@dataclass(frozen=True)
class LstmArchitecture:
    codes: Count
    embedding: Count
    hidden: Count
    input_type = "float32"

    @property
    def inputs(self) -> dict[str, tuple[int, ...]]:
        return {"code": (), "state": (2 * self.hidden,)}

    @property
    def heads(self) -> dict[str, tuple[int, ...]]:
        return {"log_probs": (self.codes,), "next_state": (2 * self.hidden,)}

    def module(self) -> "CharacterLstm":
        from autolex.lang.neural_lm_network import CharacterLstm  # it imports torch

        return CharacterLstm(self)


@dataclass(frozen=True)
class Alphabet:
    characters: str

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {character: code for code, character in enumerate(self.characters, RESERVED)}

    @property
    def size(self) -> int:
        return RESERVED + len(self.characters)

    def of_symbol(self, symbol: str) -> list[int]:
        """The codes of a word, or of a word piece."""
        codes = [self._codes.get(character, UNKNOWN) for character in symbol.strip(TIE)]
        return codes if symbol.endswith(TIE) else [*codes, WORD_END]

    def of_sentence(self, symbols: Iterable[str]) -> list[int]:
        return [*(code for symbol in symbols for code in self.of_symbol(symbol)), SENTENCE_END]


@dataclass(frozen=True, eq=False)
class NeuralLm:
    alphabet: Alphabet
    network: Network[LstmArchitecture]
    share: float = 0.5  # of the language model's score. The n-gram model has the rest
    floors: Mapping[str, float] = field(default_factory=dict)  # log probabilities of words that were added untrained

    def prefix_log_probs(self, parents: np.ndarray, codes: np.ndarray, depths: np.ndarray) -> np.ndarray:
        """(nodes,) of each text in prefix trees. A root is its own parent, and its code is ``SENTENCE_END``.

        The nodes at one depth go through the network together, and leaves not at all.
        """
        totals = np.zeros(len(parents))
        has_children = np.zeros(len(parents), bool)
        has_children[parents[1:]] = True
        by_depth = np.split(np.argsort(depths, kind="stable"), np.cumsum(np.bincount(depths))[:-1])
        rows = np.zeros(len(parents), np.int64)  # of each node among those that were read last
        states = np.zeros((1, 2 * self.network.architecture.hidden), np.float32)
        for level, children in zip(by_depth, by_depth[1:], strict=False):
            read = level[has_children[level]]
            log_probs, states = self.network.run(
                ["log_probs", "next_state"], code=codes[read], state=states[rows[parents[read]]]
            )
            rows[read] = np.arange(len(read))
            totals[children] = totals[parents[children]] + log_probs[rows[parents[children]], codes[children]]
        return totals

    def log_probs(self, sentences: Text) -> np.ndarray:
        """(sentences,)"""
        texts = [self.alphabet.of_sentence(sentence) for sentence in sentences]
        depths = np.concatenate([[0], *(np.arange(1, len(text) + 1) for text in texts)])
        parents = np.where(depths > 1, np.arange(len(depths)) - 1, 0)
        totals = self.prefix_log_probs(parents, np.concatenate([[SENTENCE_END], *texts]), depths)
        return totals[np.cumsum([len(text) for text in texts])]

    def perplexity(self, sentences: Text) -> float:
        """For each character, with the ends of words and sentences."""
        codes = sum(len(self.alphabet.of_sentence(sentence)) for sentence in sentences)
        return float(np.exp(-self.log_probs(sentences).sum() / codes))
