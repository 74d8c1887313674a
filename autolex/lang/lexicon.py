"""The lexicon, and its files."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text, write_lines
from autolex.lang.lexicon_layout import figure, with_tabs, without_other_columns, without_phrases
from autolex.lang.orthography import Orthography
from autolex.lang.text import folded

Pronunciation = tuple[str, ...]
Variants = dict[Pronunciation, float]
_MAX_BYTES = 128 * 2**20
_FRACTION = re.compile(r"[0-9]*[.,][0-9]+")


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

    def relative_to_best(self) -> "Lexicon":
        """For a graph: each word's likeliest variant has the weight one."""
        best = {word: max(variants.values()) for word, variants in self.entries.items()}
        entries = {word: {units: p / best[word] for units, p in own.items()} for word, own in self.entries.items()}
        return replace(self, entries=entries)

    @property
    def units(self) -> list[str]:
        return sorted({unit for _, units in self.pairs() for unit in units})

    def covering(self, words: Iterable[str], source: object, keep_case: bool = False) -> "Lexicon":
        """The entries for the training words, which must all have one, in any case, composed or not."""
        known = self._by_form(keep_case)
        wanted = sorted(words)
        if missing := [word for word in wanted if folded(word, keep_case) not in known]:
            raise AutolexError(f"{source}: no pronunciation for the training words {some(missing)}")
        return Lexicon({word: known[folded(word, keep_case)] for word in wanted})

    def _by_form(self, keep_case: bool) -> dict[str, dict[Pronunciation, float]]:
        """Words that the reader cannot tell apart pool their variants."""
        known: dict[str, dict[Pronunciation, float]] = {}
        for word, variants in self.entries.items():
            if (other := known.setdefault(form := folded(word, keep_case), variants)) is not variants:
                known[form] = Lexicon.from_counts({form: Counter(other) + Counter(variants)}).entries[form]
        return known

    def in_units(self, units: Iterable[str]) -> "Lexicon":
        """Without the pronunciations that have other units, and the words that are then left with none."""
        allowed = set(units)
        kept = {
            word: {variant: share for variant, share in variants.items() if allowed.issuperset(variant)}
            for word, variants in self.entries.items()
        }
        return Lexicon.from_counts({word: variants for word, variants in kept.items() if variants})

    def extended(self, dictionary: "Lexicon", words: Iterable[str], keep_case: bool = False) -> "Lexicon":
        """With the dictionary's entries for those words that are not here, in any case."""
        own = {folded(word, keep_case) for word in self.entries}
        listed = dictionary._by_form(keep_case)
        forms = {word: folded(word, keep_case) for word in words}
        new = {word: listed[form] for word, form in forms.items() if form not in own and form in listed}
        return replace(self, entries=dict(sorted({**self.entries, **new}.items())))

    def write(self, folder: Path) -> None:
        """Write ``lexicon.txt``, and ``lexiconp.txt`` with the probabilities."""
        write_lines(folder / "lexicon.txt", (f"{word} {' '.join(units)}" for word, units in self.pairs()))
        write_lines(
            folder / "lexiconp.txt",
            (f"{word} {self.entries[word][units]!r} {' '.join(units)}" for word, units in self.pairs()),
        )


def spellings(lexicon: Lexicon, orthography: Orthography) -> dict[str, str]:
    """The lexicon's words by the forms that the reader gives."""
    return {word if orthography.keep_case else word.lower(): word for word in sorted(lexicon.entries)}


def read_lexicon(path: Path, encoding: str | None = None, doubts: list[str] | None = None) -> Lexicon:
    """Read a word and its units a line, as Kaldi, CMUdict, MFA and autolex write them.

    A probability may follow the word, and after it Kaldi's and MFA's three figures on pauses, which are passed over.
    Without probabilities, ``WORD(2)`` is a variant of ``WORD``, and ``;;;`` and `` # `` begin remarks.
    A ``lexiconp.txt`` has exactly one figure a line, so its units may look like numbers, as learned ones can.
    Given a list for the ``doubts``, the file is a user's, which may also have other columns and phrases.
    """
    lines = enumerate(read_text(path, encoding, _MAX_BYTES).split("\n"), start=1)
    rows = [(number, line.strip()) for number, line in lines if line.strip()]
    weighted = all(0 < _second_field(line) <= 1 for _, line in rows)
    if not weighted:
        rows = [(number, re.sub(r"\s#\s.*", "", line)) for number, line in rows if not line.startswith((";;;", "# "))]
    exact = weighted and path.name == "lexiconp.txt"
    if doubts is not None and not exact:
        rows = without_phrases(without_other_columns(with_tabs(rows), path, doubts), doubts)
    if not rows:
        raise AutolexError(f"{path}: the lexicon is empty")
    has_figures = weighted or any(_FRACTION.fullmatch("".join(line.split()[1:2])) for _, line in rows)
    counts: dict[str, dict[Pronunciation, float]] = {}
    codings: dict[str, str] = {}
    for number, line in rows:
        word, *units = line.split()
        head, tab, _ = line.strip().partition("\t")
        if (
            tab and len(head.split()) > 1 and math.isnan(figure(units[0]))
        ):  # a phrase, which no word of a transcript can match
            continue
        probability = 1.0
        if has_figures and units and not math.isnan(figure(units[0])):
            probability = figure(units[0])
            units = units[1:]
            figures = line.count("\t") == 5 or any(map(_FRACTION.fullmatch, units[:3]))
            if figures and not exact and not any(math.isnan(figure(field)) for field in units[:3]):
                units = units[3:]
        if not 0 < probability <= 1:
            raise AutolexError(f"{path}: line {number}: the probability of {word} is not above 0 and at most 1")
        if doubts is not None:  # the first coding of a unit stands for the others
            units = [codings.setdefault(unicodedata.normalize("NFC", unit), unit) for unit in units]
        if not units:
            raise AutolexError(f"{path}: line {number}: the word {word} has no pronunciation")
        if _FRACTION.fullmatch(units[0]) and not exact:
            raise AutolexError(f"{path}: line {number}: expected one figure or four between {word} and its units")
        counts.setdefault(word if weighted else re.sub(r"(?<=.)\(\d+\)$", "", word), {})[tuple(units)] = probability
    return Lexicon.from_counts(counts)


def _second_field(line: str) -> float:
    fields = line.split(maxsplit=2)
    return figure(fields[1]) if len(fields) > 2 else math.nan
