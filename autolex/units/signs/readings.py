"""From the classes' likelihoods to named units, and to each sign's likely readings.

The prior of a beat's classes is their count among all *other* beats, smoothed towards that of the onset with the rhyme,
and that towards each alone. The smoothing is that under which the others best predict each beat. It is slight where
many signs are homophones, as in Chinese, and strong in a syllabary, which has one sign for each sound.

Unicode takes some signs apart: a Hangul syllable into its letters, a Thai consonant from its marks. Each such *part*
multiplies the prior of a class by how much commoner that is among the other signs that have the part. No part is
given a sound, and a sign that has no parts in common with others is left as it is.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import scipy.sparse
from scipy.special import softmax

from autolex.lang.g2p import joined_variants
from autolex.lang.lexicon import Lexicon, Variants
from autolex.units.signs.factors import ONSET, RHYME, TONE, Factors

_SMOOTHINGS = (0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0)  # that are tried, as shares of the beats
_PART_SMOOTHING = 5.0  # signs
_MIN_RECORDINGS = 4  # of a rhyme in one tone, for it to be a unit


@dataclass(frozen=True, eq=False)
class Script:
    """The signs, and their beats, which are numbered through."""

    signs: tuple[str, ...]
    lengths: np.ndarray  # (signs,) in beats

    @cached_property
    def first_beat(self) -> np.ndarray:
        """(signs + 1,)"""
        return np.cumsum([0, *self.lengths])

    @cached_property
    def owners(self) -> list[str]:
        """Each beat's sign."""
        return [sign for sign, length in zip(self.signs, self.lengths, strict=True) for _ in range(length)]

    def beats_of(self, signs: np.ndarray) -> np.ndarray:
        """Those of the signs with these numbers, end to end."""
        return np.concatenate([np.arange(self.first_beat[sign], self.first_beat[sign + 1]) for sign in signs])

    @cached_property
    def parts(self) -> scipy.sparse.csr_array:
        """(beats, parts): 1 where the beat's sign has that part. A sign's later beats have other columns."""
        columns: dict[tuple[str, int], int] = {}
        cells = [
            (first + place, columns.setdefault((part, place), len(columns)))
            for sign, first, length in zip(self.signs, self.first_beat, self.lengths, strict=False)
            for place in range(length)
            for part in dict.fromkeys(unicodedata.normalize("NFD", sign))
        ]
        return scipy.sparse.csr_array((np.ones(len(cells)), tuple(np.array(cells).T)))


@dataclass(frozen=True, eq=False)
class Readings:
    lexicon: Lexicon  # of the signs
    onsets: list[str]  # the units, of which the others are rhymes


def read_signs(script: Script, factors: Factors, counts: np.ndarray, most: int, least: float) -> Readings:
    """Up to ``most`` readings a sign, each at least that share of its best. ``counts`` are the beats' recordings."""
    factors = Factors(tuple(scores + part_evidence(scores, script.parts) for scores in factors.scores))
    classes = factors.classes
    table = np.zeros(factors.sizes)
    np.add.at(table, tuple(classes), 1)
    priors = (_Prior(table, *smoothings) for smoothings in product(_SMOOTHINGS, repeat=2))
    prior = max(priors, key=lambda prior: prior.held_out_likelihood)
    heard = np.zeros(factors.sizes)
    np.add.at(heard, tuple(classes), counts)
    usable = heard.sum(axis=ONSET) >= min(_MIN_RECORDINGS, heard.max())
    onsets, rhymes = _names(script, classes, counts, factors.sizes)

    def of_beat(beat: int) -> Variants:
        onset, rhyme, tone = (scores[beat] for scores in factors.scores)
        scores = prior.without(*classes[:, beat]) + onset[:, None, None] + rhyme[:, None] + tone
        chances = softmax(np.where(usable, scores, -np.inf))
        likely = np.argwhere(chances >= max(least, 1e-6) * chances.max())
        return {(onsets[o], rhymes[r][t]): float(chances[o, r, t]) for o, r, t in likely}

    entries = {
        sign: joined_variants(map(of_beat, range(first, first + length)), most, least)
        for sign, first, length in zip(script.signs, script.first_beat, script.lengths, strict=False)
    }
    lexicon = Lexicon.from_counts(entries)
    return Readings(lexicon, sorted(set(onsets) & set(lexicon.units)))


def part_evidence(scores: np.ndarray, parts: scipy.sparse.csr_array) -> np.ndarray:
    """(beats, classes) log ratios by which a beat's parts change the prior, from all beats' log-likelihoods."""
    shares = softmax(scores, axis=1)
    usual = shares.mean(axis=0) + 1e-6
    beats, columns = parts.nonzero()
    others = np.maximum((parts.T @ shares)[columns] - shares[beats], 0) + _PART_SMOOTHING * usual
    evidence = np.zeros_like(scores)
    np.add.at(evidence, beats, np.log(others / others.sum(axis=1, keepdims=True) / usual))
    return evidence


class _Prior:
    """Of the (onsets, rhymes, tones) combinations, from a ``table`` of how many beats have each."""

    def __init__(self, table: np.ndarray, pair_smoothing: float, triple_smoothing: float) -> None:
        pairs = table.sum(axis=TONE, keepdims=True)
        onsets, rhymes, tones = (_shares(table.sum(axis=axes, keepdims=True)) for axes in ((1, 2), (0, 2), (0, 1)))

        def smoothed(own: int) -> np.ndarray:
            """For a beat that is itself among the counts so many times."""
            rough = np.maximum(pairs - own, 0) / table.sum() + pair_smoothing * onsets * rhymes
            return rough / (1 + pair_smoothing) * tones * triple_smoothing

        def logs(own_triple: int, own_pair: int) -> np.ndarray:
            exact = np.maximum(table - own_triple, 0) / table.sum()
            return np.log((exact + smoothed(own_pair)) / (1 + triple_smoothing))

        self._elsewhere = logs(0, 0)
        self._own_pair = logs(0, 1)
        self._own = logs(1, 1)
        self.held_out_likelihood = float(np.vdot(table, self._own))

    def without(self, onset: int, rhyme: int, tone: int) -> np.ndarray:
        """The log prior for one of the table's beats, from all the others."""
        logs = self._elsewhere.copy()
        logs[onset, rhyme] = self._own_pair[onset, rhyme]
        logs[onset, rhyme, tone] = self._own[onset, rhyme, tone]
        return logs


def _shares(counts: np.ndarray) -> np.ndarray:
    return (counts + 0.5) / (counts + 0.5).sum()


def _names(
    script: Script, classes: np.ndarray, counts: np.ndarray, sizes: Sequence[int]
) -> tuple[list[str], list[list[str]]]:
    """After a class's commonest sign: 是_ is the onset of 是, and _是 its rhyme. _是2 is that in the second tone."""

    def stems(factor: int) -> list[str]:
        found: list[str] = []
        for number in range(sizes[factor]):
            stem = script.owners[np.argmax((classes[factor] == number) * (counts + 1))]
            while stem in found:
                stem += "'"
            found.append(stem)
        return found

    tones = [str(tone + 1) for tone in range(sizes[TONE])] if sizes[TONE] > 1 else [""]
    return [f"{stem}_" for stem in stems(ONSET)], [[f"_{stem}{tone}" for tone in tones] for stem in stems(RHYME)]
