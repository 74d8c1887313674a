"""Transcripts in which each sign is a word, so that the aligner chooses a reading for each by itself.

A sign that does not end its word has a blank after it, which no real word can have, and no pause may follow that.
"""

from dataclasses import replace

from autolex.features.dataset import Dataset
from autolex.lang.g2p import LetterG2p
from autolex.lang.lexicon import Lexicon

_GOES_ON = " "
_PAUSE_CHANCE = 0.3  # after a word


def as_signs(data: Dataset, spelling: LetterG2p) -> Dataset:
    words = {}
    for word in data.vocabulary:
        *inner, last = LetterG2p.pronounce(spelling, word)
        words[word] = [*(sign + _GOES_ON for sign in inner), last]
    return Dataset(replace(u, words=tuple(sign for word in u.words for sign in words[word])) for u in data)


def sign_of(word: str) -> str:
    return word.removesuffix(_GOES_ON)


def of_signs(readings: Lexicon) -> Lexicon:
    """The lexicon for such transcripts."""
    inner = {sign + _GOES_ON: variants for sign, variants in readings.entries.items()}
    pauses = {**dict.fromkeys(readings.entries, _PAUSE_CHANCE), **dict.fromkeys(inner, 0.0)}
    return Lexicon({**readings.entries, **inner}, pauses)
