"""How far a letter's sound depends on its word, beyond what its neighbours say. One alignment tells.

Trees give a letter one sound between each pair of neighbours. Where spelling is sound that is enough, and no learned
lexicon can do better. So each spoken letter is described by the mean of its frames, and

    irregularity = variance between words, of a letter with the same neighbours / variance between letters

Both are in units of the variance within a letter. The chance variation of a word's few recordings is taken off, so the
figure does not rise where speech is scarce.
"""

from collections.abc import Mapping

import numpy as np

from autolex.features.dataset import Dataset
from autolex.graphs.paths import Alignment
from autolex.lang.g2p import PLACES, LetterG2p
from autolex.units.phones.readings import from_letters

_LEAST_EVIDENCE = 500  # letters of the vocabulary that share their neighbours with another word's


def irregularity(data: Dataset, alignments: Mapping[str, Alignment], g2p: LetterG2p) -> float | None:
    """None if the vocabulary is too small to tell."""
    recordings, readings = from_letters(data, alignments, g2p)
    slots = recordings.slots
    starts = readings.starts[::PLACES, 0]
    lengths = np.diff(starts, append=len(recordings.features))
    sounds = np.zeros((len(slots), recordings.features.shape[1]))
    sounds[lengths > 0] = np.add.reduceat(recordings.features, starts[lengths > 0]) / lengths[lengths > 0, None]
    letters = recordings.letters[slots]
    same_word = recordings.word_of[slots] == np.roll(recordings.word_of[slots], 1)
    contexts = np.column_stack([np.roll(letters, 1), letters, np.roll(letters, -1), same_word, np.roll(same_word, -1)])
    spoken = slots > 0
    return variance_ratio(sounds[spoken], letters[spoken], _numbered(contexts[spoken]), slots[spoken])


def variance_ratio(sounds: np.ndarray, letters: np.ndarray, contexts: np.ndarray, slots: np.ndarray) -> float | None:
    """From each spoken letter's (dim,) sound, and the numbers of its letter, its context and its place in a word."""
    of_letters = _means(sounds, letters)[letters]
    within_letters = np.cov((sounds - of_letters).T)
    whitening = np.linalg.inv(np.linalg.cholesky(within_letters + 1e-6 * np.eye(len(within_letters)))).T
    sounds = sounds @ whitening

    cells = _numbered(np.column_stack([contexts, slots]))  # a letter of a word, in one context
    uses = np.bincount(cells)
    of_cells = _means(sounds, cells)
    cell_contexts = contexts[np.unique(cells, return_index=True)[1]]
    rivals = np.bincount(cell_contexts)[cell_contexts]  # the cells of its context, with itself
    repeated = uses > 1
    shared = rivals > 1
    if shared.sum() < _LEAST_EVIDENCE or not repeated.any():
        return None
    scatter = np.bincount(cells, ((sounds - of_cells[cells]) ** 2).sum(axis=1))
    noise = np.mean(scatter[repeated] / (uses[repeated] - 1))
    distances = ((of_cells - _means(of_cells, cell_contexts)[cell_contexts]) ** 2).sum(axis=1)
    between_words = np.mean(distances[shared] * rivals[shared] / (rivals[shared] - 1) - noise / uses[shared])
    return float(between_words / (of_letters @ whitening).var(axis=0).sum())


def _numbered(rows: np.ndarray) -> np.ndarray:
    return np.unique(rows, axis=0, return_inverse=True)[1].ravel()


def _means(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    sums = np.column_stack([np.bincount(groups, column) for column in values.T])
    return sums / np.maximum(np.bincount(groups), 1)[:, None]
