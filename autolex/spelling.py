"""How any word is pronounced, seen or not: by its letters, of which one may be silent."""

import unicodedata
from dataclasses import dataclass, field

from autolex.corpus.text import spell
from autolex.lexicon import Pronunciation
from autolex.ngram import TIE

EDGE, ANY = "<edge>", "<any>"  # in place of a letter's neighbour
_MIN_CHANCE = 0.1  # of being silent, for a letter to give its word a variant
_MAX_SILENT = 3  # variants of a word


@dataclass(frozen=True)
class Spelling:
    letters: tuple[str, ...]  # the units that are letters, the commonest first
    silent: dict[str, float] = field(default_factory=dict)  # by "left letter right": the chance that it is not said

    def spelled(self, word: str) -> Pronunciation:
        """A letter that training never saw is read without its marks, or failing that as the commonest letter."""
        known, units = set(self.letters), []
        for letter in spell(word.strip(TIE) or word):
            parts = unicodedata.normalize("NFKD", letter)
            forms = (unicodedata.normalize("NFC", parts[:end]) for end in range(len(parts), 0, -1))
            units.append(letter if letter in known else next((f for f in forms if f in known), self.letters[0]))
        return tuple(units)

    def contexts(self, word: str) -> list[list[str]]:
        """For each letter, its keys in ``silent`` from the most to the least exact."""
        units = [ANY if word.startswith(TIE) else EDGE, *self.spelled(word), ANY if word.endswith(TIE) else EDGE]
        keys = []
        for left, letter, right in zip(units, units[1:], units[2:], strict=False):
            side = (EDGE, ANY) if left == EDGE else (ANY, right)
            keys.append([f"{a} {letter} {b}" for a, b in ((left, right), side, (ANY, ANY))])
        return keys

    def pronounce(self, word: str) -> dict[Pronunciation, float]:
        """The word's variants, with probabilities that add up to one."""
        units = self.spelled(word)
        odds = {units: 1.0}
        if self.silent and len(units) > 1:
            chances = [next((self.silent[k] for k in keys if k in self.silent), 0.0) for keys in self.contexts(word)]
            for index in sorted(range(len(units)), key=lambda i: -chances[i])[:_MAX_SILENT]:
                if chances[index] >= _MIN_CHANCE:
                    shorter = units[:index] + units[index + 1 :]
                    odds[shorter] = odds.get(shorter, 0.0) + chances[index] / (1 - chances[index])
        return {variant: value / sum(odds.values()) for variant, value in odds.items()}
