"""Grapheme-to-phoneme conversion (G2P) of any word: into its letters, or into learned units."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from autolex.base.config import Amount, Count, Natural
from autolex.compute.network import Network
from autolex.lang.lexicon import Lexicon, Pronunciation, Variants
from autolex.lang.ngram import TIE
from autolex.lang.orthography import PLAIN, Orthography
from autolex.lang.rewrites import Rewrite, rewritten

if TYPE_CHECKING:
    from autolex.lang.g2p_network import G2pNetwork

PLACES = 2  # for units, in the reading of one letter
EDGE = 0  # the symbol beyond the ends of a word
_MOST_VARIANTS = 10
_BEAM = 14
_WORDS_AT_A_TIME = 2000


@dataclass(frozen=True, eq=False)
class LetterG2p:
    """A word is its letters, which the trees turn into states."""

    letters: tuple[str, ...]  # those that training saw, the commonest first
    orthography: Orthography = field(default=PLAIN, kw_only=True)
    rewrites: tuple[Rewrite, ...] = field(default=(), kw_only=True)  # from a user's corrections

    def spell(self, word: str) -> tuple[str, ...]:
        return self.orthography.spell(word.strip(TIE) or word)

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {letter: code for code, letter in enumerate(self.letters, start=1)}

    def pronounce(self, word: str) -> Pronunciation:
        """A letter that training never saw is read without its marks, or failing that as the commonest letter."""
        return tuple(self.letters[code - 1] for code in self.codes(word))

    def variants(self, words: Sequence[str]) -> dict[str, Variants]:
        return {word: rewritten(word, own, self.rewrites) for word, own in self._uncorrected(words).items()}

    def _uncorrected(self, words: Sequence[str]) -> dict[str, Variants]:
        return {word: {self.pronounce(word): 1.0} for word in words}

    def mostly_knows(self, word: str) -> bool:
        """False for a word in another script, or a token such as ``<unk>``, whose spelling would be a blind guess."""
        codes = [self._code(letter) for letter in self.spell(word)]
        return 3 * codes.count(None) <= len(codes)

    def codes(self, word: str) -> list[int]:
        """Its letters, counted from 1."""
        return [self._code(letter) or 1 for letter in self.spell(word)]

    def windows(self, words: Sequence[str], reach: int) -> np.ndarray:
        """(letters of all, 2 reach + 1) codes. Where a word piece is tied to another, they are those of no letter."""
        symbols = list[int]()
        centres = list[int]()
        for word in words:
            before, after = (len(self.letters) + 1 if end == TIE else EDGE for end in (word[0], word[-1]))
            codes = self.codes(word)
            centres += range(len(symbols) + reach, len(symbols) + reach + len(codes))
            symbols += [before] * reach + codes + [after] * reach
        return np.array(symbols, np.int64)[np.array(centres, int)[:, None] + np.arange(-reach, reach + 1)]

    def _code(self, letter: str) -> int | None:
        if letter in self._codes:
            return self._codes[letter]
        parts = unicodedata.normalize("NFKD", letter)
        forms = (unicodedata.normalize("NFC", parts[:end]) for end in range(len(parts), 0, -1))
        return next((self._codes[form] for form in forms if form in self._codes), None)


@dataclass(frozen=True)
class G2pArchitecture:
    symbols: Count  # the letters, the edge of a word, and a letter that is not known
    reach: Natural  # letters to each side that it reads
    embedding: Count
    hidden: Count
    num_units: Count  # with the one that stands for none
    own_gain: Amount  # of the bypass
    input_type = "int64"

    @property
    def inputs(self) -> dict[str, tuple[int, ...]]:
        return {"windows": (2 * self.reach + 1,)}

    @property
    def heads(self) -> dict[str, tuple[int, ...]]:
        return {"log_probs": (PLACES, self.num_units)}

    def module(self) -> "G2pNetwork":
        from autolex.lang.g2p_network import G2pNetwork  # it imports torch

        return G2pNetwork(self)


@dataclass(frozen=True, eq=False)
class SignG2p(LetterG2p):
    """Each sign or letter has readings of its own, whatever stands beside it, and a word is read sign by sign."""

    readings: Lexicon  # of each of the letters
    min_probability: float  # of a variant, relative to the word's best

    def pronounce(self, word: str) -> Pronunciation:
        return next(iter(self.variants([word])[word]))

    def _uncorrected(self, words: Sequence[str]) -> dict[str, Variants]:
        found = {}
        for word in words:
            signs = (self.readings.entries[self.letters[code - 1]] for code in self.codes(word))
            found[word] = joined_variants(signs, _MOST_VARIANTS, self.min_probability)
        return Lexicon.from_counts(found).entries


def joined_variants(parts: Iterable[Variants], most: int, least: float) -> Variants:
    """The likeliest ways to say the parts in turn, relative to the best. Each has at least that share of it."""
    beam: Variants = {(): 1.0}
    for part in parts:
        longer: Variants = {}
        for begun, weight in beam.items():
            for units, share in part.items():
                longer[begun + units] = longer.get(begun + units, 0.0) + weight * share
        ranked = sorted(longer, key=longer.__getitem__, reverse=True)[:most]
        beam = {units: longer[units] / longer[ranked[0]] for units in ranked}
    return {units: weight for units, weight in beam.items() if weight >= least}


@dataclass(frozen=True, eq=False)
class LearnedG2p(LetterG2p):
    """A network reads a window around each letter, and gives that letter no unit, one or two."""

    units: tuple[str, ...]  # its outputs after the first, which stands for none
    network: Network[G2pArchitecture]
    min_probability: float  # of a variant, relative to the word's best

    def pronounce(self, word: str) -> Pronunciation:
        return next(iter(self.variants([word])[word]))

    def _uncorrected(self, words: Sequence[str]) -> dict[str, Variants]:
        found = {}
        for first in range(0, len(words), _WORDS_AT_A_TIME):
            part = words[first : first + _WORDS_AT_A_TIME]
            for word, own in zip(part, self.probabilities(part), strict=True):
                found[word] = likely_variants(own, self.units, self.min_probability)
        return Lexicon.from_counts(found).entries

    def probabilities(self, words: Sequence[str]) -> list[np.ndarray]:
        """(letters, PLACES, 1 + units) for each."""
        [log_probs] = self.network.run(["log_probs"], windows=self.windows(words, self.network.architecture.reach))
        return np.split(np.exp(log_probs), np.cumsum([len(self.spell(word)) for word in words])[:-1])

    def reading(self, probabilities: np.ndarray, units: Pronunciation) -> np.ndarray | None:
        """(letters, PLACES): the likeliest way for a word's letters to give these units, counted from 1, if any is."""
        if not set(units) <= set(self.units):
            return None
        wanted = [self.units.index(unit) + 1 for unit in units]
        log_probs = np.log(probabilities + 1e-30)
        best: dict[int, tuple[float, list[list[int]]]] = {0: (0.0, [])}  # by the number of units given so far
        for letter in log_probs:
            reached: dict[int, tuple[float, list[list[int]]]] = {}
            for done, (score, rows) in best.items():
                for count in range(min(PLACES, len(wanted) - done) + 1):
                    row = wanted[done : done + count] + [0] * (PLACES - count)
                    step = score + float(letter[np.arange(PLACES), row].sum()), [*rows, row]
                    reached[done + count] = max(step, reached.get(done + count, step))
            best = reached
        return np.array(best[len(wanted)][1]) if len(wanted) in best else None


def likely_variants(probabilities: np.ndarray, units: Sequence[str], least: float) -> Variants:
    """From a word's (letters, PLACES, 1 + units) probabilities. Each has at least that share of the best."""
    rows = probabilities.reshape(-1, probabilities.shape[2])
    relative = rows / rows.max(axis=1, keepdims=True)
    choices: list[list[tuple[Pronunciation, float]]] = [[] for _ in rows]
    for row, unit in np.argwhere(relative >= max(least, 1e-6)).tolist():
        choices[row].append(((units[unit - 1],) if unit else (), float(relative[row, unit])))
    beam: list[tuple[Pronunciation, float]] = [((), 1.0)]
    for own in (own for own in choices if len(own) > 1 or own[0][0]):
        extended: Counter[Pronunciation] = Counter()
        for begun, weight in beam:
            for sound, share in own:
                extended[begun + sound] += weight * share  # type: ignore[assignment]
        beam = list(extended.most_common(_BEAM))
    spoken = [variant for variant in beam if variant[0]] or [((units[rows[:, 1:].max(axis=0).argmax()],), 1.0)]
    return {sounds: weight for sounds, weight in spoken[:_MOST_VARIANTS] if weight >= least * spoken[0][1]}


class Group(NamedTuple):
    """Letters ``start`` to ``end - 1`` of a word, and the units that they give together."""

    spelling: str
    start: int
    end: int
    units: list[int]


def spelling_groups(letters: Sequence[str], reading: np.ndarray) -> list[Group]:
    """A silent letter goes with the sounded one before it, or at the start of a word with the first."""
    sounded = np.flatnonzero(reading.any(axis=1)).tolist()
    edges = [0, *sounded[1:], len(letters)]
    return [
        Group("".join(letters[start:end]), start, end, [unit for unit in reading[letter].tolist() if unit])
        for letter, start, end in zip(sounded, edges, edges[1:], strict=False)
    ]
