"""From the classes' likelihoods to named units, and to each sign's likely readings.

A language uses few of the beats that its onsets, rhymes and tones could make. So the prior of a beat's classes is
their count among all *other* beats, smoothed towards that of the onset with the rhyme, and that towards each alone.

Unicode takes some signs apart: a Hangul syllable into its letters, a Thai consonant from its marks. Each such *part*
multiplies the prior of a class by how much commoner that is among the other signs that have the part. No part is
given a sound, and a sign that has no parts in common with others is left as it is.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse
from scipy.special import softmax

from autolex.lang.g2p import Variants, joined_variants
from autolex.lang.lexicon import Lexicon
from autolex.units.signs.factors import ONSET, RHYME, TONE, Factors

_PAIR_SMOOTHING = 0.04  # as a share of the beats
_TRIPLE_SMOOTHING = 0.4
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
    np.add.at(table, tuple(classes[:, counts > 0]), 1)
    heard = np.zeros(factors.sizes)
    np.add.at(heard, tuple(classes), counts)
    usable = heard.sum(axis=ONSET) >= min(_MIN_RECORDINGS, heard.max())
    onsets, rhymes = _names(script, classes, counts, factors.sizes)

    def of_beat(beat: int) -> Variants:
        others = table.copy()
        others[tuple(classes[:, beat])] -= counts[beat] > 0
        onset, rhyme, tone = (scores[beat] for scores in factors.scores)
        scores = np.log(_smoothed(others)) + onset[:, None, None] + rhyme[:, None] + tone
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


def _smoothed(table: np.ndarray) -> np.ndarray:
    """From (onsets, rhymes, tones) counts to a prior, up to a factor."""
    total = table.sum() + 1
    pairs = table.sum(axis=TONE)
    alone = np.outer(_shares(pairs.sum(axis=RHYME)), _shares(pairs.sum(axis=ONSET)))
    pairs = _shares(pairs + _PAIR_SMOOTHING * total * alone, 0)
    return table + _TRIPLE_SMOOTHING * total * pairs[:, :, None] * _shares(table.sum(axis=(ONSET, RHYME)))


def _shares(counts: np.ndarray, added: float = 0.5) -> np.ndarray:
    return (counts + added) / (counts + added).sum()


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
