"""The language models that ``--lm``, ``--extra-text`` and ``--vocabulary`` ask for."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_text
from autolex.corpus.sets import read_transcripts
from autolex.features.dataset import Dataset
from autolex.lang.ngram import NgramConfig, NgramModel, kneser_ney, one_word, read_arpa, word_loop
from autolex.lang.pieces import PiecesConfig, open_model
from autolex.lang.text import normalise
from autolex.pipeline.options import settings

_LOW_OOV_RATE = 0.02  # with no more OOV words in dev, an open vocabulary is not tried


def add_language_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lm", default="ngram", help="loop, word, ngram, or an ARPA file")
    parser.add_argument("--extra-text", type=Path, help="sentences or words, one a line")
    parser.add_argument("--encoding", help="of the extra text, if it is not Unicode")
    parser.add_argument("--letters", default="", help="signs in the extra text that are letters")
    parser.add_argument("--vocabulary", choices=["auto", "closed", "open"], default="auto")


@dataclass(frozen=True, eq=False)
class Language:
    args: argparse.Namespace
    sentences: list[list[str]]
    listed: list[str]  # words with no sentence

    @classmethod
    def read(cls, args: argparse.Namespace, data: Path) -> "Language":
        """In the extra text, a line of one word is an entry of a word list. Its words take training's case."""
        sentences, path = list(read_transcripts(data / "train").values()), args.extra_text
        if args.vocabulary == "open" and args.lm != "ngram":
            raise AutolexError(f"--vocabulary open needs --lm ngram, not {args.lm}")
        if not path:
            return cls(args, sentences, [])
        if args.lm not in ("loop", "word", "ngram"):
            raise AutolexError(f"{path}: extra text cannot be added to the finished model {args.lm}")
        own = {word.lower(): word for sentence in sentences for word in sentence}
        upper = all(word == word.upper() for word in own.values())
        lines = [normalise(line, args.letters) for line in read_text(path, args.encoding or None).split("\n")]
        lines = [[own.get(word, word.upper() if upper else word) for word in line] for line in lines if line]
        if not lines:
            raise AutolexError(f"{path}: the extra text has no words")
        listed = sorted({line[0] for line in lines if len(line) == 1})
        return cls(args, sentences + [line for line in lines if len(line) > 1], listed)

    def with_sentences(self, sentences: Iterable[Sequence[str]]) -> "Language":
        """The same kind of language model, from more text."""
        return replace(self, sentences=[*self.sentences, *map(list, sentences)])

    @cached_property
    def closed(self) -> NgramModel:
        vocabulary = sorted({word for sentence in self.sentences for word in sentence}.union(self.listed))
        if self.args.lm == "loop":
            return word_loop(vocabulary)
        if self.args.lm == "word":
            return one_word(vocabulary)
        if self.args.lm == "ngram":
            return kneser_ney(self.sentences, settings(self.args, NgramConfig, "ngram").order, self.listed)
        return read_arpa(Path(self.args.lm)).respelled(vocabulary)

    @cached_property
    def open(self) -> NgramModel:
        return open_model(self.sentences, self.listed, settings(self.args, PiecesConfig, "pieces"))

    def choices(self, has_g2p: bool, dev: Dataset) -> dict[str, NgramModel]:
        """What dev is to choose from, for a system that can pronounce word pieces or one that cannot."""
        asked = self.args.vocabulary if has_g2p and self.args.lm == "ngram" else "closed"
        if asked == "open":
            return {"open": self.open}
        known, spoken = set(self.closed.words), [word for utterance in dev for word in utterance.words]
        if asked == "closed" or sum(word not in known for word in spoken) <= _LOW_OOV_RATE * len(spoken):
            return {"closed": self.closed}
        return {"closed": self.closed, "open": self.open}
