"""The language models that ``--lm``, ``--extra-text`` and ``--vocabulary`` ask for."""

import argparse
import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.corpus.findings import as_notes, warn_of_problems
from autolex.corpus.language_files import Speller, read_extra_text, read_language_model
from autolex.corpus.sets import read_transcripts
from autolex.features.dataset import Dataset
from autolex.lang.interpolation import best_share, interpolate
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import NgramConfig, NgramModel, Text, one_word, word_loop
from autolex.lang.orthography import read_orthography
from autolex.lang.pieces import PiecesConfig, open_model
from autolex.lang.unspaced import count_signs
from autolex.pipeline.options import settings
from autolex.training.neural_lm_config import Texts

log = logging.getLogger(__name__)
WITHOUT_DEV = "train"  # the folders of the two neural language models
WITH_DEV = "train_and_dev"
_PRUNED = "pruned.arpa"
_ESTIMATED = ("loop", "word", "ngram")


def add_language_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lm", default="ngram", help="loop, word, ngram, or an ARPA file")
    parser.add_argument("--extra-text", type=Path, help="sentences or words, one a line")
    parser.add_argument("--encoding", help="of the extra text, if it is not Unicode")
    parser.add_argument("--letters", default="", help="signs in the extra text that are letters")
    parser.add_argument("--vocabulary", choices=["auto", "closed", "open"], default="auto")


@dataclass(frozen=True, eq=False)
class ExtraText:
    sentences: Text
    listed: list[str]  # the words that stand alone on a line: entries of a word list
    order: int

    @classmethod
    def read(cls, args: argparse.Namespace, speller: Speller) -> "ExtraText":
        path = args.extra_text
        if args.lm not in _ESTIMATED:
            raise AutolexError(f"{path}: extra text cannot be added to the finished model {args.lm}")
        lines, doubts = read_extra_text(path, args.encoding or None, speller)
        warn_of_problems(as_notes(path, doubts))
        listed = sorted({line[0] for line in lines if len(line) == 1})
        return cls([line for line in lines if len(line) > 1], listed, settings(args, NgramConfig, "ngram").order)

    @cached_property
    def model(self) -> NgramModel:
        return kneser_ney(self.sentences, self.order)


@dataclass(frozen=True, eq=False)
class Language:
    args: argparse.Namespace
    sentences: Text  # of the corpus
    extra: ExtraText
    speller: Speller
    share: float = 1.0  # of the corpus's own n-gram model, beside the extra text's

    @classmethod
    def read(cls, args: argparse.Namespace, data: Path) -> "Language":
        sentences = list(read_transcripts(data / "train").values())
        if args.vocabulary == "open" and args.lm != "ngram":
            raise AutolexError(f"--vocabulary open needs --lm ngram, not {args.lm}")
        speller = Speller(set(chain(*sentences)), read_orthography(data).overlaid(args.letters))
        extra = ExtraText.read(args, speller) if args.extra_text else ExtraText([], [], 1)
        language = cls(args, sentences, extra, speller)
        if args.lm != "ngram" or not extra.sentences:
            return language
        share = best_share(language._own_model, extra.model, list(read_transcripts(data / "dev").values()))
        log.debug("on dev, the training text gets %.2f of the language model, and the extra text the rest", share)
        return replace(language, share=share)

    def with_sentences(self, sentences: Iterable[Sequence[str]]) -> "Language":
        """The same kind of language model, from more of the corpus's text."""
        return replace(self, sentences=[*self.sentences, *sentences])

    @property
    def texts(self) -> Texts:
        """For the neural language model, which learns spelling from a word list too."""
        return Texts(self.sentences, [*self.extra.sentences, *([word] for word in self.extra.listed)], self.share)

    @property
    def _own_model(self) -> NgramModel:
        return kneser_ney(self.sentences, settings(self.args, NgramConfig, "ngram").order, self.extra.listed)

    @cached_property
    def closed(self) -> NgramModel:
        if self.args.lm == "ngram":
            own = self._own_model
            return interpolate(own, self.extra.model, self.share) if self.extra.sentences else own
        vocabulary = sorted(set(chain(*self.sentences, *self.extra.sentences, self.extra.listed)))
        if self.args.lm == "loop":
            return word_loop(vocabulary)
        if self.args.lm == "word":
            return one_word(vocabulary)
        model, doubts = read_language_model(Path(self.args.lm), self.speller)
        if Path(self.args.lm).name != _PRUNED:  # which was made from a file that has been told of
            warn_of_problems(as_notes(Path(self.args.lm), doubts))
        return model

    @cached_property
    def open(self) -> NgramModel:
        config = settings(self.args, PiecesConfig, "pieces")
        return open_model(
            self.sentences, self.extra.listed, config, self.extra.sentences, self.share, self.speller.orthography
        )

    def choices(self, has_g2p: bool, dev: Dataset) -> dict[str, NgramModel]:
        """What dev is to choose from, for a system that can pronounce word pieces or one that cannot."""
        asked = self.args.vocabulary if has_g2p and self.args.lm == "ngram" else "closed"
        if asked == "open":
            return {"open": self.open}
        known = set(self.closed.words)
        spoken = [word for utterance in dev for word in utterance.words]
        config = settings(self.args, PiecesConfig, "pieces")
        unknown = [word for word in spoken if word not in known]
        if self.speller.orthography.find_tokens:  # no pieces make up a sign that is new
            unknown = [word for word in unknown if not count_signs(word)]
        if asked == "closed" or len(unknown) <= config.low_oov_rate * len(spoken):
            return {"closed": self.closed}
        if len(unknown) > config.high_oov_rate * len(spoken):
            return {"open": self.open}
        return {"closed": self.closed, "open": self.open}
