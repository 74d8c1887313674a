"""How each letter of each word is read, and where its recordings lie.

A *slot* is one letter of one word of the vocabulary, and slot 0 is the pause. An *occurrence* is a slot as it is spoken
once. Each occurrence has two *places* for units, and the places of all occurrences follow one another in time.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autolex.features.dataset import Dataset
from autolex.graphs.paths import Alignment
from autolex.lang.g2p import PLACES, LetterG2p
from autolex.lang.hmm import FIRST, NUM_POSITIONS

STATES = 3  # of a unit
_GUARDS = 3  # empty pauses at each end, so that every letter has neighbours


@dataclass(frozen=True, eq=False)
class Readings:
    units: np.ndarray  # (slots, PLACES), with 0 for none. A single unit is in the first place
    starts: np.ndarray  # (places, STATES) first frames. A place without a unit lasts no time

    @property
    def num_units(self) -> int:
        """With the pause, which is unit 0."""
        return int(self.units.max()) + 1

    @property
    def is_single(self) -> np.ndarray:
        """(slots,) True where the letter gives exactly one unit."""
        return (self.units[:, 0] > 0) & (self.units[:, 1] == 0)

    def renumbered(self) -> "Readings":
        """Without the units that no letter is read as."""
        return Readings(np.unique(self.units, return_inverse=True)[1].reshape(self.units.shape), self.starts)


@dataclass(frozen=True, eq=False)
class Recordings:
    features: np.ndarray  # (frames, dim) of all utterances, end to end
    words: list[str]
    first_slot: np.ndarray  # (words + 1,)
    letters: np.ndarray  # (slots,) each one's letter, counted from 1
    slots: np.ndarray  # (occurrences,)

    @cached_property
    def uses(self) -> np.ndarray:
        """(slots,) occurrences of each."""
        return np.bincount(self.slots, minlength=len(self.letters))

    @cached_property
    def word_of(self) -> np.ndarray:
        """(slots,), with -1 for the pause."""
        return np.searchsorted(self.first_slot, np.arange(len(self.letters)), "right") - 1

    def by_word(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """From a row for each slot to each word's rows."""
        return dict(zip(self.words, np.split(values, self.first_slot)[1:-1], strict=True))

    def spellings(self, readings: Readings) -> np.ndarray:
        """(slots,) a number for each one's letter together with the next of its word, if that is silent."""
        is_followed = (readings.units[1:, 0] == 0) & (np.diff(self.word_of) == 0)
        silent = np.append(self.letters[1:] * is_followed, 0)
        return np.unique(self.letters * (self.letters.max() + 1) + silent, return_inverse=True)[1]

    def filled_places(self, readings: Readings) -> np.ndarray:
        """Those that hold a unit or a pause."""
        filled = readings.units[self.slots] > 0
        filled[self.slots == 0, 0] = True
        return np.flatnonzero(filled)


def from_letters(data: Dataset, alignments: Mapping[str, Alignment], g2p: LetterG2p) -> tuple[Recordings, Readings]:
    """Each letter is read as a unit of its own, at the times where a system of letters has aligned it."""
    data = Dataset(utterance for utterance in data if utterance.id in alignments)
    words = data.vocabulary
    first_slot = np.cumsum([1, *(len(g2p.spell(word)) for word in words)])
    letters = np.array([0, *(code for word in words for code in g2p.codes(word))])
    word_slot = dict(zip(words, first_slot.tolist(), strict=False))
    slots = [0] * _GUARDS
    edges = [0] * _GUARDS
    offset = 0
    for utterance in data:
        tokens, bounds = alignments[utterance.id].tokens()
        spoken = iter(utterance.words)
        slot = 0
        for token in tokens.tolist():
            is_pause = token < NUM_POSITIONS
            slot = 0 if is_pause else word_slot[next(spoken)] if token & FIRST else slot + 1
            slots.append(slot)
        edges += (offset + bounds[:-1]).tolist()
        offset += utterance.num_frames
    begin = np.array(edges + [offset] * _GUARDS)
    length = np.diff(begin, append=offset)
    thirds = np.minimum(np.arange(PLACES * STATES), STATES)
    starts = (begin[:, None] + length[:, None] * thirds // STATES).reshape(-1, STATES)
    features = np.concatenate([shard.features for shard in data.shards])
    recordings = Recordings(features, words, first_slot, letters, np.array(slots + [0] * _GUARDS))
    return recordings, Readings(np.column_stack([letters, 0 * letters]), starts).renumbered()
