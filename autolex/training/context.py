"""From a trained system to one whose states are tied in context."""

from dataclasses import dataclass, replace

import numpy as np

from autolex.acoustic.gmm import expand
from autolex.acoustic.tree import ContextStats, build_tying, questions_from_data
from autolex.config import Amount, Count
from autolex.hmm import within_words
from autolex.system import System
from autolex.training.align import Aligner
from autolex.training.em import Trainer


@dataclass(frozen=True)
class TreeConfig:
    frames_per_leaf: tuple[Count, ...]
    max_leaves: Count
    min_gain: Amount
    min_occupancy: Amount


class ContextTrees:
    """One alignment's statistics for every unit in every context, from which trees of any size are cut."""

    def __init__(self, system: System, trainer: Trainer, questions: list[frozenset[int]] | None = None) -> None:
        """Without ``questions`` (sets of unit ids), they are found from the data."""
        self.system, self.trainer = system, trainer
        alignments = Aligner(system, trainer.runtime).align(trainer.data)
        self.contexts = {id: alignment.contexts(system.hmm) for id, alignment in alignments.items()}
        parts = [
            ContextStats.pooled(self.contexts[utterance.id], expand(utterance.features))
            for utterance in trainer.data
            if utterance.id in alignments
        ]
        self.stats = ContextStats.pooled(
            np.concatenate([part.keys for part in parts]), np.concatenate([part.moments for part in parts])
        )
        self.questions = questions or questions_from_data(self.stats, system.hmm, trainer.floor)

    def sized(self, config: TreeConfig, frames_per_leaf: int, within_word: bool) -> System:
        leaves = min(config.max_leaves, self.trainer.data.num_frames // frames_per_leaf)
        return self.tie(leaves, config.min_gain, config.min_occupancy, within_word)

    def tie(self, max_leaves: int, min_gain: float, min_occupancy: float, within_word: bool = False) -> System:
        """A system with one Gaussian a tied state."""
        hmm, floor = self.system.hmm, self.trainer.floor
        stats = self.stats
        if within_word:
            stats = ContextStats.pooled(
                np.column_stack([stats.keys[:, 0], within_words(stats.keys[:, 1:])]), stats.moments
            )
        tying = build_tying(stats, hmm, self.questions, floor, max_leaves, min_gain, min_occupancy)
        tying = replace(tying, within_word=within_word)
        tied = replace(hmm, tying=tying, self_loop=np.full(len(tying.roots) + len(tying.nodes), 0.5))
        labels = {id: tying.lookup(keys[:, 0], keys[:, 1:]) for id, keys in self.contexts.items()}
        trained = self.trainer.from_labels(tied, self.system.lexicon, labels)
        return replace(self.system, hmm=trained.hmm, acoustic=trained.acoustic)
