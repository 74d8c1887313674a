"""A flat start for a script of many signs, most of which are too rare to be found in the audio by themselves.

All signs begin as one model, which learns what any sign sounds like, and so where one ends and the next begins. Their
states then part into ever more clusters (``acoustic.sharing``), with an alignment for each number.

This is done twice. The first time shows how long each sign lasts, and so how many states it is to have.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from autolex.acoustic.sharing import places, share_states
from autolex.alignment.aligner import Aligner
from autolex.compute.spool import Lazy
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import NUM_POSITIONS, SILENCE_STATES, Hmm, Tying
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.training.context import context_statistics
from autolex.training.em import Trainer

log = logging.getLogger(__name__)
_FLAT_MINUTES = 12  # of speech for the one model
_CLUSTERS = (2, 4, 8, 16, 32)  # for each state of a sign
_MIN_OCCUPANCY = 50  # frames of a cluster
_PRIOR_RECORDINGS = 1.0  # weight of the mean length of all signs in that of one


def shared_flat_start(lexicon: Lexicon, sizes: Sequence[int], trainer: Trainer) -> System:
    """Single Gaussians without context. A sign gets the most of ``sizes`` states that leave it two frames for each."""
    hmm = _one_model(dict.fromkeys(lexicon.units, min(sizes)))
    system = trainer.on(trainer.data.at_most(_FLAT_MINUTES)).flat_start(hmm, lexicon)
    system = _parted(system, trainer)
    alignments = Aligner(system, trainer.runtime).align(trainer.data)
    frames = _mean_frames(alignments, hmm)
    states = [max([min(sizes), *(size for size in sizes if 2 * size <= own)]) for own in frames[1:]]
    log.info("the %d signs last %.1f frames, and get %.1f states", len(states), frames[1:].mean(), np.mean(states))
    longer = _one_model(dict(zip(hmm.units[1:], states, strict=True)))
    system = trainer.from_labels(longer, lexicon, Lazy(alignments, _EvenStates(longer)))
    return _parted(system, trainer)


def _one_model(num_states: Mapping[str, int]) -> Hmm:
    """Signs with as many states share them all."""
    hmm = Hmm.context_free(num_states)
    return _with_pdfs(hmm, places(hmm))


def _with_pdfs(hmm: Hmm, pdfs: np.ndarray) -> Hmm:
    tying = Tying.untied(len(pdfs)).renumbered(pdfs)
    return replace(hmm, tying=tying, self_loop=np.full(pdfs.max() + 1, 0.75))


def _parted(system: System, trainer: Trainer) -> System:
    states = np.diff(system.hmm.first_state).max()
    for clusters in _CLUSTERS:
        system = _clustered(system, SILENCE_STATES + clusters * states, trainer)
    return system


def _clustered(system: System, count: int, trainer: Trainer) -> System:
    """Align, and cluster the states anew."""
    hmm = system.hmm
    alignments = Aligner(system, trainer.runtime).align(trainer.data)
    moments = context_statistics(hmm, alignments, trainer).by_state(hmm)
    pdfs = share_states(moments, hmm, count, trainer.floor, _MIN_OCCUPANCY)
    labels = Lazy(alignments, lambda alignment: pdfs[alignment.contexts(hmm)[:, 0]])
    return trainer.from_labels(_with_pdfs(hmm, pdfs), system.lexicon, labels)


def _mean_frames(alignments: Mapping[str, Alignment], hmm: Hmm) -> np.ndarray:
    """(units,) geometric means."""
    found = [alignment.tokens() for alignment in alignments.values()]
    units = np.concatenate([tokens for tokens, _ in found]) // NUM_POSITIONS
    lengths = np.log(np.concatenate([np.diff(bounds) for _, bounds in found]))
    sums = np.bincount(units, lengths, len(hmm.units)) + _PRIOR_RECORDINGS * lengths[units > 0].mean()
    return np.exp(sums / (np.bincount(units, minlength=len(hmm.units)) + _PRIOR_RECORDINGS))


class _EvenStates:
    """From an alignment to the pdfs of other HMMs of the same units, whose states share each unit's frames evenly."""

    def __init__(self, hmm: Hmm) -> None:
        self.hmm = hmm

    def __call__(self, alignment: Alignment) -> np.ndarray:
        tokens, bounds = alignment.tokens()
        lengths = np.diff(bounds)
        units = np.repeat(tokens // NUM_POSITIONS, lengths)
        elapsed = (np.arange(len(units)) - np.repeat(bounds[:-1], lengths) + 0.5) / np.repeat(lengths, lengths)
        states = self.hmm.first_state[units] + (elapsed * np.diff(self.hmm.first_state)[units]).astype(int)
        return np.where(units == 0, alignment.pdfs, ~self.hmm.tying.roots[states])
