"""Systems whose units are given: letters, or an expert's phones."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass, replace

import numpy as np

from autolex.acoustic.sharing import shares_states
from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count, Share
from autolex.features.dataset import Dataset
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.orthography import PLAIN, Orthography
from autolex.model.system import System
from autolex.training.context import ContextTrees, TreeConfig
from autolex.training.em import Trainer, doublings
from autolex.training.selection import Candidate, DevEvaluator, best_of, grow_mixtures
from autolex.units.signs.start import shared_flat_start

log = logging.getLogger(__name__)
_CLEARLY_LARGER = 1.3
_COARSER = 2  # the first tree, than the first that dev judges


@dataclass(frozen=True)
class BaselineConfig:
    phone_states: Count
    letter_states: tuple[Count, ...]
    most_letters: Count
    alignment_mixtures: Count
    flat_minutes: Amount
    rough_minutes: Amount
    tree: TreeConfig
    most_left_out: Share

    def is_alphabet(self, letters: Sized) -> bool:
        return len(letters) <= self.most_letters


def spelled_lexicon(words: Iterable[str], orthography: Orthography = PLAIN) -> Lexicon:
    return Lexicon.from_pairs((word, orthography.spell(word)) for word in words)


def letter_g2p(data: Dataset, orthography: Orthography = PLAIN) -> LetterG2p:
    counts = Counter(letter for utterance in data for word in utterance.words for letter in orthography.spell(word))
    return LetterG2p(tuple(sorted(counts, key=lambda letter: (-counts[letter], letter))), orthography=orthography)


def flat_start_monophones(lexicon: Lexicon, states: int, trainer: Trainer) -> System:
    return trainer.flat_start(Hmm.context_free(dict.fromkeys(lexicon.units, states)), lexicon)


def mix_up(system: System, mixtures: int, trainer: Trainer) -> System:
    """Double up to a fixed size, without asking dev."""
    for size in doublings(mixtures):
        system = trainer.train(system, trainer.config.passes, mixtures=size)
    return system


def letter_monophones(config: BaselineConfig, trainer: Trainer, orthography: Orthography = PLAIN) -> System:
    lexicon = spelled_lexicon(trainer.data.vocabulary, orthography)
    if config.is_alphabet(lexicon.units):
        system = initial_monophones(lexicon, config, trainer)
    else:
        part = trainer.on(trainer.data.at_most(config.rough_minutes))
        system = _mix_up_for_alignment(shared_flat_start(lexicon, config.letter_states, part), config, part)
    return replace(system, g2p=letter_g2p(trainer.data, orthography))


def initial_monophones(lexicon: Lexicon, config: BaselineConfig, trainer: Trainer) -> System:
    """Letters or phones without context, from a flat start on part of the data.

    A unit gets as many states as leave it two frames for each: more where letters are named, or stand for syllables.
    """
    part = trainer.on(trainer.data.at_most(config.flat_minutes))
    fewest = min(config.letter_states)
    system = flat_start_monophones(lexicon, fewest, part)
    alignments = Aligner(system, trainer.runtime).align(part.data).values()
    frames = np.mean([s.end - s.start for a in alignments for s in a.units(system.hmm) if s.label != SILENCE])
    states = max([fewest, *(states for states in config.letter_states if 2 * states <= frames)])
    log.info("a unit lasts %.1f frames, and gets %d states", frames, states)
    system = system if states == fewest else flat_start_monophones(lexicon, states, part)
    return _mix_up_for_alignment(system, config, part)


def _mix_up_for_alignment(system: System, config: BaselineConfig, trainer: Trainer) -> System:
    """One alignment for each size will do, as later systems align again."""
    for size in doublings(config.alignment_mixtures):
        system = trainer.split_mixtures(system, [size])
    return system


def train_initial_triphones(monophones: System, config: BaselineConfig, trainer: Trainer) -> System:
    """A small tree from part of the data, good enough to align with."""
    part = trainer.on(trainer.data.at_most(config.rough_minutes))
    frames_per_leaf = _COARSER * config.tree.frames_per_leaf[0]
    system = ContextTrees(monophones, part).sized(config.tree, frames_per_leaf, within_word=True, mixtures=1)
    return _mix_up_for_alignment(system, config, part)


def train_tied(start: System, config: BaselineConfig, trainer: Trainer, evaluator: DevEvaluator) -> Candidate:
    """Trees cut from ``start``'s alignment. Dev chooses whether contexts cross words, then how far they grow."""
    trees = ContextTrees(start, trainer)
    first_size, *finer_sizes = config.tree.frames_per_leaf
    mixtures = config.alignment_mixtures

    def first_trees(within_word: bool) -> Candidate:
        system = trees.sized(config.tree, first_size, within_word, mixtures)
        return evaluator.evaluate(system, within_word=within_word, frames_per_leaf=first_size, mixtures=mixtures)

    def candidates() -> Iterator[Candidate]:
        last = best_of(map(first_trees, (True,) if shares_states(start.hmm) else (False, True)))
        yield grow_mixtures(last.system, trainer, evaluator, **last.settings)
        for size in finer_sizes:
            if not _can_grow(last, size, trainer.data.num_frames, config.tree):
                return
            system = trees.sized(config.tree, size, last.settings["within_word"], mixtures)
            last = grow_mixtures(
                system, trainer, evaluator, **{**last.settings, "frames_per_leaf": size, "mixtures": mixtures}
            )
            yield last

    return best_of(candidates(), patience=1)


def _can_grow(last: Candidate, frames_per_leaf: int, frames: int, tree: TreeConfig) -> bool:
    """Whether trees of this size would be clearly larger than the last ones."""
    leaves = last.system.hmm.num_pdfs
    ran_out_of_splits = leaves < frames // last.settings["frames_per_leaf"]
    allowed = min(frames // frames_per_leaf, tree.max_leaves)
    return not ran_out_of_splits and allowed >= _CLEARLY_LARGER * leaves
