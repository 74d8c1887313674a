"""Grapheme-to-phoneme conversion (G2P): any word, OOV or not, is its letters, which the trees turn into states."""

import unicodedata
from dataclasses import dataclass
from functools import cached_property

from autolex.lang.lexicon import Pronunciation
from autolex.lang.ngram import TIE
from autolex.lang.text import spell


@dataclass(frozen=True)
class LetterG2p:
    letters: tuple[str, ...]  # the units that are letters, the commonest first

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset(self.letters)

    def pronounce(self, word: str) -> Pronunciation:
        """A letter that training never saw is read without its marks, or failing that as the commonest letter."""
        return tuple(self._unit(letter) or self.letters[0] for letter in spell(word.strip(TIE) or word))

    def mostly_knows(self, word: str) -> bool:
        """False for a word in another script, or a token such as ``<unk>``, whose spelling would be a blind guess."""
        units = [self._unit(letter) for letter in spell(word.strip(TIE) or word)]
        return 3 * units.count(None) <= len(units)

    def _unit(self, letter: str) -> str | None:
        if letter in self._known:
            return letter
        parts = unicodedata.normalize("NFKD", letter)
        forms = (unicodedata.normalize("NFC", parts[:end]) for end in range(len(parts), 0, -1))
        return next((form for form in forms if form in self._known), None)
