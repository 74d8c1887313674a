"""Back-off n-gram language models, held as a trie in arrays. Also the two that need no text: word loop and one word."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from autolex.base.config import Count

START = "<s>"
END = "</s>"
TIE = "⁀"  # on a word piece, at each side where it joins another
NEVER = -99 * math.log(10)  # ARPA's stand-in for the logarithm of zero
ROOT = 0  # the node of the empty history
UNKNOWN = -1  # in place of a word id
_NO_MASS = 1e-6
Text = Sequence[Sequence[str]]  # sentences of words


@dataclass(frozen=True)
class NgramConfig:
    order: Count


class Table(NamedTuple):
    """N-grams of one length."""

    grams: np.ndarray  # (n-grams, length) word ids
    log_probs: np.ndarray
    backoffs: np.ndarray


@dataclass(frozen=True, eq=False)
class NgramModel:
    """Each n-gram is a node, whose parent is its history. Word ``i`` alone is node ``i + 1``.

    Nodes are sorted by parent and then by word, so shorter n-grams come first. Logarithms are natural.
    """

    vocabulary: tuple[str, ...]  # with START and END
    keys: np.ndarray  # (nodes,) int64: parent * len(vocabulary) + last word, and -1 for the root
    log_probs: np.ndarray  # (nodes,) of the last word, given the others
    backoffs: np.ndarray  # (nodes,) of the n-gram as a history

    @classmethod
    def from_tables(cls, vocabulary: Sequence[str], tables: Sequence[Table]) -> "NgramModel":
        """In any order. A history that is no n-gram itself gets the probability that backing off gives it."""
        size = len(vocabulary)
        levels = [np.array([-1]), np.arange(size)]
        nodes = [table.grams[:, 0].astype(np.int64) + 1 for table in tables]
        for depth in range(1, max(table.grams.shape[1] for table in tables)):
            longer = [index for index, table in enumerate(tables) if table.grams.shape[1] > depth]
            keys = [nodes[index] * size + tables[index].grams[:, depth] for index in longer]
            level, places = np.unique(np.concatenate(keys), return_inverse=True)
            places += sum(map(len, levels))
            for index, own in zip(longer, np.split(places, np.cumsum(list(map(len, keys)))), strict=False):
                nodes[index] = own
            levels.append(level)
        count = sum(map(len, levels))
        model = cls(tuple(vocabulary), np.concatenate(levels), np.full(count, np.nan), np.zeros(count))
        for table, own in zip(tables, nodes, strict=True):
            model.log_probs[own] = table.log_probs
            model.backoffs[own] = table.backoffs
        model._fill_gaps()
        return model

    def _fill_gaps(self) -> None:
        unigrams, *longer = self.levels
        self.log_probs[ROOT] = 0.0
        self.log_probs[unigrams] = np.nan_to_num(self.log_probs[unigrams], nan=NEVER)
        self.backoffs[self.levels[-1]] = 0.0
        for level in longer:
            gaps = level.start + np.flatnonzero(np.isnan(self.log_probs[level]))
            if len(gaps):
                self.log_probs[gaps] = self.backoffs[self.parents[gaps]] + self.lower_order_log_probs(gaps)

    @property
    def order(self) -> int:
        return len(self.levels)

    @property
    def num_ngrams(self) -> int:
        return len(self.keys) - 1

    @cached_property
    def words(self) -> list[str]:
        return sorted(word for word in self.vocabulary if word not in (START, END))

    @cached_property
    def word_id(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.vocabulary)}

    @cached_property
    def parents(self) -> np.ndarray:
        return np.maximum(self.keys // len(self.vocabulary), ROOT).astype(np.int32)

    @cached_property
    def last_words(self) -> np.ndarray:
        return (self.keys % len(self.vocabulary)).astype(np.int32)

    @cached_property
    def levels(self) -> list[slice]:
        """The nodes of the 1-grams, of the 2-grams, and so on."""
        levels = []
        start = 1
        while start < len(self.keys):
            end = int(np.searchsorted(self.keys, start * len(self.vocabulary)))
            levels.append(slice(start, end))
            start = end
        return levels

    @cached_property
    def suffixes(self) -> np.ndarray:
        """(nodes,) where each backs off to: the longest n-gram that it ends with."""
        suffixes = np.full(len(self.keys), ROOT, np.int32)
        for level in self.levels[1:]:
            suffixes[level] = self._advance(suffixes[self.parents[level]], self.last_words[level], suffixes)[1]
        return suffixes

    def ids(self, words: Iterable[str]) -> np.ndarray:
        return np.array([self.word_id.get(word, UNKNOWN) for word in words], np.int32)

    def advance(self, histories: np.ndarray, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log probability of each word id after each node, and the node that stands for the two together."""
        return self._advance(histories, words, self.suffixes)

    def _advance(self, histories: np.ndarray, words: np.ndarray, suffixes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = np.zeros(len(words))
        nodes = np.full(len(words), ROOT, np.int32)
        todo = np.flatnonzero(words != UNKNOWN)
        histories = histories[todo]
        while len(todo):
            keys = histories.astype(np.int64) * len(self.vocabulary) + words[todo]
            places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
            found = self.keys[places] == keys
            nodes[todo[found]] = places[found]
            todo = todo[~found]
            histories = histories[~found]
            weights[todo] += self.backoffs[histories]
            histories = suffixes[histories]
        return np.where(words == UNKNOWN, -np.inf, weights + self.log_probs[nodes]), nodes

    def lower_order_log_probs(self, nodes: np.ndarray | slice) -> np.ndarray:
        """Of these n-grams' last words, after the histories that theirs back off to."""
        return self.advance(self.suffixes[self.parents[nodes]], self.last_words[nodes])[0]

    def last_log_probs(self, grams: np.ndarray) -> np.ndarray:
        """Of the last of each row of word ids, after the others."""
        nodes = np.full(len(grams), ROOT)
        for words in grams.T:
            log_probs, nodes = self.advance(nodes, words)
        return log_probs

    def log_prob(self, history: Sequence[str], word: str) -> float:
        return float(self.last_log_probs(self.ids([*history, word])[None])[0])

    def tables(self) -> list[Table]:
        tables = []
        grams = np.zeros((1, 0), np.int32)
        first = ROOT
        for level in self.levels:
            grams = np.column_stack([grams[self.parents[level] - first], self.last_words[level]])
            first = level.start
            tables.append(Table(grams, self.log_probs[level], self.backoffs[level]))
        return tables

    def spare_mass(self, level: slice) -> tuple[np.ndarray, np.ndarray]:
        """(nodes,) each: the probability that a level's n-grams leave their history, and that at the order below."""
        own, lower = (
            1 - np.bincount(self.parents[level], np.exp(log_probs), len(self.keys))
            for log_probs in (self.log_probs[level], self.lower_order_log_probs(level))
        )
        return own, lower

    def normalised(self) -> "NgramModel":
        """With the back-off weights by which all adds up to one. A history with nothing to spare keeps its own."""
        model = replace(self, backoffs=self.backoffs.copy())
        for histories, level in zip(self.levels, self.levels[1:], strict=False):
            own, lower = (mass[histories] for mass in model.spare_mass(level))
            usable = np.minimum(own, lower) > _NO_MASS
            model.backoffs[histories][usable] = np.log(own[usable] / lower[usable])
        model.backoffs[self.levels[-1]] = 0.0
        return model

    def respelled(self, forms: Mapping[str, str]) -> "NgramModel":
        """With these forms of its words. Of n-grams that then coincide, the likeliest stays."""
        words = [forms.get(word, word) for word in self.vocabulary]
        ids = {word: id for id, word in enumerate(dict.fromkeys(words))}
        if len(ids) == len(words):
            return replace(self, vocabulary=tuple(words))
        new_id = np.array([ids[word] for word in words], np.int32)
        tables = []
        for grams, log_probs, backoffs in self.tables():
            order = np.argsort(-log_probs, kind="stable")
            distinct, first = np.unique(new_id[grams[order]], axis=0, return_index=True)
            tables.append(Table(distinct, log_probs[order[first]], backoffs[order[first]]))
        return NgramModel.from_tables(list(ids), tables)


def vocabulary_of(words: Iterable[str]) -> tuple[str, ...]:
    return (START, END, *sorted(set(words) - {START, END}))


def word_loop(words: Iterable[str]) -> NgramModel:
    """Every word, and the end, is equally likely everywhere."""
    vocabulary = vocabulary_of(words)
    ids = np.arange(1, len(vocabulary))
    unigrams = Table(ids[:, None], np.full(len(ids), -math.log(len(ids))), np.zeros(len(ids)))
    return NgramModel.from_tables(vocabulary, [unigrams])


def one_word(words: Iterable[str]) -> NgramModel:
    """Exactly one word an utterance, each equally likely."""
    vocabulary = vocabulary_of(words)
    start, end, *others = range(len(vocabulary))
    zeros = np.zeros(len(others))
    never = np.full(len(others) + 1, NEVER)
    tables = [
        Table(np.array([start, *others])[:, None], never, never),
        Table(np.array([(start, word) for word in others]), zeros - math.log(len(others)), zeros),
        Table(np.array([(word, end) for word in others]), zeros, zeros),
    ]
    return NgramModel.from_tables(vocabulary, tables)
