"""The settings of ``neural_lm.yaml``, and the text that they have the neural language model read."""

from dataclasses import dataclass

import numpy as np

from autolex.base.config import Amount, Count, Natural, Share
from autolex.lang.ngram import Text


@dataclass(frozen=True)
class NeuralLmConfig:
    epochs: Natural
    most_characters: Count
    least_characters: Natural
    further_epochs: Count
    embedding: Count
    hidden: Count
    dropout: Share
    weight_decay: Amount
    learning_rate: Amount
    chunk: Count
    batch_size: Count


@dataclass(frozen=True)
class Texts:
    own: Text  # the corpus's
    extra: Text = ()
    share: float = 1.0  # that the corpus's text has in the n-gram model

    @property
    def characters(self) -> int:
        return _characters(self.own) + _characters(self.extra)

    def for_training(self, epochs: int, most_characters: float, rng: np.random.Generator) -> Text:
        """Each text so many times over. Where that is too much, each keeps its share of what may be read."""
        all_extra = epochs * _characters(self.extra)
        own = min(epochs * _characters(self.own), max(self.share * most_characters, most_characters - all_extra))
        extra = min(all_extra, most_characters - own)
        return [*_repeated(self.own, own, rng), *_repeated(self.extra, extra, rng)]


def _characters(text: Text) -> int:
    """With the ends of words and sentences."""
    return sum(1 + len(sentence) + sum(map(len, sentence)) for sentence in text)


def _repeated(text: Text, characters: float, rng: np.random.Generator) -> Text:
    """To about that length. The last time, only a sample of the sentences is taken."""
    times, rest = divmod(characters / max(_characters(text), 1), 1)
    sample = rng.permutation(len(text))[: round(rest * len(text))]
    return [*text] * int(times) + [text[index] for index in sample]
