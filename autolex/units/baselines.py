"""Systems whose units are given: letters, or an expert's phones."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from autolex.config import Count
from autolex.corpus.text import spell
from autolex.hmm import Hmm
from autolex.lexicon import Lexicon
from autolex.system import System
from autolex.training.context import ContextTrees, TreeConfig
from autolex.training.em import Trainer, doublings
from autolex.training.selection import Candidate, Judge, best_of, grow


@dataclass(frozen=True)
class BaselineConfig:
    phone_states: Count
    letter_states: tuple[Count, ...]
    alignment_mixtures: Count
    tree: TreeConfig


def spelled_lexicon(words: Iterable[str]) -> Lexicon:
    return Lexicon.from_pairs((word, spell(word)) for word in words)


def with_spelled_words(system: System, words: Iterable[str]) -> System:
    """Add to a system of letters those words whose letters it knows."""
    known = [word for word in words if all(letter in system.hmm.unit_id for letter in spell(word))]
    entries = {**spelled_lexicon(known).entries, **system.lexicon.entries}
    return replace(system, lexicon=Lexicon.from_counts(entries))


def flat_started(lexicon: Lexicon, states: int, trainer: Trainer) -> System:
    return trainer.flat_start(Hmm.context_free(dict.fromkeys(lexicon.units, states)), lexicon)


def with_mixtures(system: System, mixtures: int, trainer: Trainer) -> System:
    """Double up to a fixed size, without asking dev."""
    for size in doublings(mixtures):
        system = trainer.train(system, trainer.config.passes, mixtures=size)
    return system


def train_monophones(lexicon: Lexicon, config: BaselineConfig, trainer: Trainer, judge: Judge) -> Candidate:
    return grow(flat_started(lexicon, config.phone_states, trainer), trainer, judge)


def train_tied(lexicon: Lexicon, config: BaselineConfig, trainer: Trainer, judge: Judge) -> Candidate:
    """Units tied in context. A first tree only improves the alignment that the candidates are cut from.

    Dev chooses the states a unit, then whether contexts cross words, and then how far the tree grows.
    """
    tree, (first_size, *later_sizes) = config.tree, config.tree.frames_per_leaf

    def tie(trees: ContextTrees, frames_per_leaf: int, within_word: bool) -> System:
        leaves = min(tree.max_leaves, trainer.data.num_frames // frames_per_leaf)
        return trees.tie(leaves, tree.min_gain, tree.min_occupancy, within_word)

    def roughly_tied(states: int) -> Candidate:
        system = with_mixtures(flat_started(lexicon, states, trainer), config.alignment_mixtures, trainer)
        system = tie(ContextTrees(system, trainer), first_size, within_word=True)
        return judge(with_mixtures(system, config.alignment_mixtures, trainer), states_a_letter=states)

    trees = ContextTrees(best_of(map(roughly_tied, config.letter_states)).system, trainer)

    def candidate(size: int, within_word: bool) -> Candidate:
        return grow(tie(trees, size, within_word), trainer, judge, within_word=within_word, frames_per_leaf=size)

    first = best_of(candidate(first_size, within_word) for within_word in (True, False))
    if not trainer.data.num_frames // first_size <= first.system.hmm.num_pdfs < tree.max_leaves:
        return first  # no split was left, or none is allowed
    larger = (candidate(size, first.settings["within_word"]) for size in later_sizes)
    return best_of(chain([first], larger), patience=1)
