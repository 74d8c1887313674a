"""The lexicon, and its files."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from autolex.errors import AutolexError, some
from autolex.files import read_rows, write_lines

Pronunciation = tuple[str, ...]


@dataclass(frozen=True)
class Lexicon:
    """word → pronunciation → probability. A word's probabilities add up to one."""

    entries: dict[str, dict[Pronunciation, float]]
    pauses: dict[str, float] = field(default_factory=dict)  # word → the chance of a pause after it, where known

    @classmethod
    def from_counts(cls, counts: Mapping[str, Mapping[Pronunciation, float]]) -> "Lexicon":
        """Words in sorted order, and each word's variants from most to least probable."""
        entries = {}
        for word in sorted(counts):
            total = sum(counts[word].values())
            ranked = sorted(counts[word].items(), key=lambda item: (-item[1], item[0]))
            entries[word] = {units: count / total for units, count in ranked}
        return cls(entries)

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, Iterable[str]]]) -> "Lexicon":
        """Each pair counts as one use of that pronunciation."""
        counts: dict[str, Counter[Pronunciation]] = {}
        for word, units in pairs:
            counts.setdefault(word, Counter())[tuple(units)] += 1
        return cls.from_counts(counts)

    def pairs(self) -> list[tuple[str, Pronunciation]]:
        return [(word, units) for word, variants in self.entries.items() for units in variants]

    @property
    def units(self) -> list[str]:
        return sorted({unit for _, units in self.pairs() for unit in units})

    def covering(self, words: Iterable[str], source: object) -> "Lexicon":
        """The entries for the training words, which must all have one, in any case, composed or not."""
        folded = {unicodedata.normalize("NFC", word.lower()): variants for word, variants in self.entries.items()}
        wanted = sorted(words)
        if missing := [word for word in wanted if word.lower() not in folded]:
            raise AutolexError(f"{source}: no pronunciation for the training words {some(missing)}")
        return Lexicon({word: self.entries.get(word) or folded[word.lower()] for word in wanted})

    def write(self, folder: Path) -> None:
        """Write ``lexicon.txt``, and ``lexiconp.txt`` with the probabilities."""
        write_lines(folder / "lexicon.txt", (f"{word} {' '.join(units)}" for word, units in self.pairs()))
        write_lines(
            folder / "lexiconp.txt",
            (f"{word} {self.entries[word][units]!r} {' '.join(units)}" for word, units in self.pairs()),
        )


def read_lexicon(path: Path) -> Lexicon:
    """Read a word and its units a line. Sphinx's ``WORD(2)`` is a variant of ``WORD``.

    If the second field of every line is a number up to one, it is the variant's probability.
    """
    rows = list(read_rows(path))
    weighted = all(len(fields) > 2 and 0 < _number(fields[1]) <= 1 for _, fields in rows)
    if not weighted:
        rows = [(number, fields) for number, fields in rows if not fields[0].startswith(";;;")]
    if not rows:
        raise AutolexError(f"{path}: the lexicon is empty")
    counts: dict[str, dict[Pronunciation, float]] = {}
    for number, (word, *units) in rows:
        if not units:
            raise AutolexError(f"{path}: line {number}: the word {word} has no pronunciation")
        if weighted:
            counts.setdefault(word, {})[tuple(units[1:])] = float(units[0])
        else:
            counts.setdefault(re.sub(r"(?<=.)\(\d+\)$", "", word), {})[tuple(units)] = 1.0
    return Lexicon.from_counts(counts)


def _number(field: str) -> float:
    try:
        return float(field)
    except ValueError:
        return math.nan
