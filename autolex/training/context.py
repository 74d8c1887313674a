"""From a trained system to one whose states are tied in context."""

from dataclasses import dataclass, replace

import numpy as np

from autolex.acoustic.gmm import expand
from autolex.acoustic.leaves import Leaves
from autolex.acoustic.tree import ContextStats, build_tying, questions_from_data
from autolex.config import Amount, Count
from autolex.hmm import Tying, within_words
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

    def fine(self, factor: int, config: TreeConfig) -> Leaves:
        """Trees with up to ``factor`` times as many leaves as the system has states."""
        hmm, within_word = self.system.hmm, self.system.hmm.tying.within_word
        stats, limits = self._stats(within_word), (config.min_gain / factor, config.min_occupancy / factor)
        tying = build_tying(stats, hmm, self.questions, self.trainer.floor, factor * hmm.num_pdfs, *limits)
        return Leaves(replace(tying, within_word=within_word), stats)

    def shared(self, leaves: Leaves) -> System:
        """As many densities as the system has, each shared by the leaves, of any units, that sound like it."""
        clusters = leaves.clusters(self.system.hmm.tying, self.trainer.floor)
        return self._trained(leaves.tying.renumbered(clusters), clusters.max() + 1)

    def tie(self, max_leaves: int, min_gain: float, min_occupancy: float, within_word: bool = False) -> System:
        """A system with one Gaussian a tied state."""
        stats, hmm = self._stats(within_word), self.system.hmm
        tying = build_tying(stats, hmm, self.questions, self.trainer.floor, max_leaves, min_gain, min_occupancy)
        return self._trained(replace(tying, within_word=within_word), len(tying.roots) + len(tying.nodes))

    def _stats(self, within_word: bool) -> ContextStats:
        keys = self.stats.keys
        if within_word:
            return ContextStats.pooled(np.column_stack([keys[:, 0], within_words(keys[:, 1:])]), self.stats.moments)
        return self.stats

    def _trained(self, tying: Tying, num_pdfs: int) -> System:
        tied = replace(self.system.hmm, tying=tying, self_loop=np.full(num_pdfs, 0.5))
        labels = {id: tying.lookup(keys[:, 0], keys[:, 1:]) for id, keys in self.contexts.items()}
        trained = self.trainer.from_labels(tied, self.system.lexicon, labels)
        return replace(self.system, hmm=trained.hmm, acoustic=trained.acoustic)
