"""Telling the recogniser's guesses from a person's words, in the tiers of a file that autolex has written into."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from autolex.formats.guesses import guessed_tier
from autolex.formats.transcript import Tier
from autolex.lang.orthography import Orthography

_LINES = re.compile(r"(.* - )?utterances( \d+)?")  # a tier of a new draft, beside which its others are named
_PARTS = ("words", "confidence")


@dataclass(frozen=True)
class Drafts:
    tiers: list[Tier]  # the file's, but for those that only hold guesses
    names: list[str]  # of the tiers that have been drafted
    _spans: dict[str, list[tuple[float, float]]]  # by each form of a guess
    _by_words: dict[str, list[tuple[float, float]]]  # the same, for a guess of which only the words are known
    _orthography: Orthography

    @classmethod
    def of(cls, tiers: list[Tier], orthography: Orthography) -> "Drafts":
        """A draft that has lost its tier of guesses, or is older than those, still has its words and confidences."""
        names = [name for tier in tiers if (name := guessed_tier(tier.name)) is not None]
        spans = defaultdict(list)
        for start, end, text in (own for t in tiers if guessed_tier(t.name) is not None for own in t.intervals):
            for form in {_as_typed(text), orthography.text(orthography.words(text))}:  # align writes the second
                spans[form].append((start, end))
        by_name = {tier.name: tier for tier in tiers}
        by_words = defaultdict(list)
        machine_s = set()
        for tier in tiers:
            match = _LINES.fullmatch(tier.name)
            parts = [f"{match[1] or ''}{part}{match[2] or ''}" for part in _PARTS] if match else []
            if parts and tier.name not in names and all(part in by_name for part in parts):
                names.append(tier.name)
                for start, end, _ in tier.intervals:
                    heard = " ".join(word for a, b, word in by_name[parts[0]].intervals if start <= (a + b) / 2 <= end)
                    by_words[" ".join(orthography.words(heard))].append((start, end))
            machine_s.update(parts if tier.name in names else [])
        own = [tier for tier in tiers if guessed_tier(tier.name) is None and tier.name not in machine_s]
        return cls(own, names, spans, by_words, orthography)

    def is_guess(self, start: float, end: float, text: str) -> bool:
        """It may have been moved, or copied to another tier."""
        if not self.names:
            return False
        words = " ".join(self._orthography.words(text))
        spans = [*self._spans.get(_as_typed(text), ()), *self._by_words.get(words, ())]
        return any(first < end and start < last for first, last in spans)


def _as_typed(text: str) -> str:
    """But for what an editor may change unasked."""
    return " ".join(unicodedata.normalize("NFC", text).split())
