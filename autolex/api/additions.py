"""Words and text for a finished model, without recordings of them."""

import logging
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from autolex.api.paths import PathLike
from autolex.base.errors import AutolexError, some
from autolex.corpus.findings import as_notes, warn_of_problems
from autolex.corpus.language_files import Speller, read_extra_text
from autolex.model.model import Model
from autolex.training.enrolment import with_new_words
from autolex.training.more_text import with_more_text

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Additions:
    words: PathLike | None = None  # a list
    extra_text: PathLike | None = None  # sentences or words, one a line
    encoding: str | None = None

    def __bool__(self) -> bool:
        return self.words is not None or self.extra_text is not None

    def added_to(self, model: Model) -> Model:
        if not self:
            return model
        speller = Speller({*model.lexicon.entries, *model.lm.words}, model.orthography)
        lines = self._lines(self.extra_text, speller)
        words = set(chain(*self._lines(self.words, speller), *lines))
        sentences = [line for line in lines if len(line) > 1]
        before = set(model.lm.words)
        model = model.with_dictionary_words(words).for_decoding(words)
        unspoken = sorted(words - model.lexicon.entries.keys())
        if unspoken and model.system.g2p is None:
            cause = f"no pronunciation for {some(unspoken)}; autolex adapt learns words from recordings"
            if len(unspoken) == len(words):
                raise AutolexError(f"{self.words or self.extra_text}: {cause}")
            log.warning("%s", cause)
        model = with_more_text(model, sentences) if sentences else model
        model = with_new_words(model, words.difference(unspoken, model.lm.words))
        log.info("new words: %d", len(words.difference(unspoken, before)))
        return model

    def _lines(self, path: PathLike | None, speller: Speller) -> list[tuple[str, ...]]:
        if path is None:
            return []
        lines, doubts = read_extra_text(Path(path), self.encoding, speller)
        warn_of_problems(as_notes(Path(path), doubts))
        return lines


NO_ADDITIONS = Additions()
