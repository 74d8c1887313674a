"""Transcripts in which each letter or sign is a word, so that the aligner chooses a reading for each by itself.

One that does not end its word has a blank after it, which no real word can have, and no pause may follow that.
"""

from collections import Counter, defaultdict
from dataclasses import replace

from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.g2p import LetterG2p
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.model.system import System
from autolex.pronunciation.prune import chosen_variants

_GOES_ON = " "
_PAUSE_CHANCE = 0.3  # after a word


def spelled_out(data: Dataset, spelling: LetterG2p) -> Dataset:
    words = {}
    for word in data.vocabulary:
        *inner, last = (spelling.letters[code - 1] for code in spelling.codes(word))
        words[word] = [*(letter + _GOES_ON for letter in inner), last]
    return Dataset(replace(u, words=tuple(letter for word in u.words for letter in words[word])) for u in data)


def letter_of(word: str) -> str:
    return word.removesuffix(_GOES_ON)


def letter_lexicon(readings: Lexicon) -> Lexicon:
    """For such transcripts, from each letter's readings."""
    inner = {letter + _GOES_ON: variants for letter, variants in readings.entries.items()}
    pauses = {**dict.fromkeys(readings.entries, _PAUSE_CHANCE), **dict.fromkeys(inner, 0.0)}
    return Lexicon({**readings.entries, **inner}, pauses)


def chosen_readings(
    system: System, readings: Lexicon, data: Dataset, runtime: Runtime
) -> dict[str, Counter[Pronunciation]]:
    """How often forced alignment chooses each reading of each letter."""
    uses: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    for word, counts in chosen_variants(replace(system, lexicon=letter_lexicon(readings)), data, runtime).items():
        uses[letter_of(word)].update(counts)
    return uses
