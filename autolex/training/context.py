"""From a trained system to one whose states are tied in context."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from autolex.acoustic.gmm import expand
from autolex.acoustic.leaves import Leaves
from autolex.acoustic.sharing import shares_states
from autolex.acoustic.tree import ContextStats, build_tying, num_leaves, questions_from_data
from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count
from autolex.compute.spool import Lazy
from autolex.features.dataset import Shard
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import Hmm, Tying, within_words
from autolex.model.system import System
from autolex.training.em import Trainer

_UNPOOLED = 20_000  # rows of statistics that may wait, beyond as many as are pooled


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
        self.system = system
        self.trainer = trainer
        self.alignments = Aligner(system, trainer.runtime).align(trainer.data)
        self.stats = context_statistics(system.hmm, self.alignments, trainer)
        self.questions = questions or questions_from_data(self.stats, system.hmm, trainer.floor)

    def sized(self, config: TreeConfig, frames_per_leaf: int, within_word: bool, mixtures: int) -> System:
        leaves = min(config.max_leaves, self.trainer.data.num_frames // frames_per_leaf)
        return self.tie(leaves, config.min_gain, config.min_occupancy, within_word, mixtures)

    def fine(self, factor: int, config: TreeConfig) -> Leaves:
        """Trees with up to ``factor`` times as many leaves as the system has states."""
        hmm = self.system.hmm
        within_word = self.system.hmm.tying.within_word
        tying = self._tying(factor * hmm.num_pdfs, config.min_gain / factor, config.min_occupancy / factor, within_word)
        return Leaves(tying, self._stats(within_word))

    def shared(self, leaves: Leaves) -> System:
        """As many densities as the system has, each shared by the leaves, of any units, that sound like it."""
        clusters = leaves.clusters(self.system.hmm.tying, self.trainer.floor)
        return self._trained(leaves.tying.renumbered(clusters), clusters.max() + 1)

    def tie(
        self, max_leaves: int, min_gain: float, min_occupancy: float, within_word: bool = False, mixtures: int = 1
    ) -> System:
        """A system with up to ``mixtures`` Gaussians a tied state."""
        tying = self._tying(max_leaves, min_gain, min_occupancy, within_word)
        return self._trained(tying, num_leaves(tying), mixtures)

    def _tying(self, max_leaves: int, min_gain: float, min_occupancy: float, within_word: bool) -> Tying:
        def build() -> Tying:
            given = self._stats(within_word), self.system.hmm, self.questions, self.trainer.floor
            tying = build_tying(*given, max_leaves, min_gain, min_occupancy)
            return replace(tying, within_word=within_word or tying.within_word)

        return self.trainer.runtime.checkpoints.once("trees", build)

    def _stats(self, within_word: bool) -> ContextStats:
        keys = self.stats.keys
        if within_word:
            return ContextStats.pooled(np.column_stack([keys[:, 0], within_words(keys[:, 1:])]), self.stats.moments)
        return self.stats

    def _trained(self, tying: Tying, num_pdfs: int, mixtures: int = 1) -> System:
        hmm = self.system.hmm

        def relabel(alignment: Alignment) -> np.ndarray:
            keys = alignment.contexts(hmm)
            return tying.lookup(keys[:, 0], keys[:, 1:])

        tied = replace(hmm, tying=tying, self_loop=np.full(num_pdfs, 0.5))
        trained = self.trainer.from_labels(tied, self.system.lexicon, Lazy(self.alignments, relabel), mixtures)
        return replace(self.system, hmm=trained.hmm, acoustic=trained.acoustic)


def context_statistics(hmm: Hmm, alignments: Mapping[str, Alignment], trainer: Trainer) -> ContextStats:
    parts: list[ContextStats] = []
    for part in trainer.runtime.jobs.map(partial(_statistics, hmm, alignments), trainer.data.shards):
        parts += part
        if sum(len(own.keys) for own in parts[1:]) > sum(len(own.keys) for own in parts[:1]) + _UNPOOLED:
            parts = [ContextStats.joined(parts)]
    return ContextStats.joined(parts)


def _statistics(hmm: Hmm, alignments: Mapping[str, Alignment], shard: Shard) -> list[ContextStats]:
    """One, or none if nothing in the shard is aligned."""
    aligned = Shard([utterance for utterance in shard.utterances if utterance.id in alignments])
    keys = [alignments[utterance.id].contexts(hmm) for utterance in aligned.utterances]
    if shares_states(hmm):
        keys = [np.column_stack([own[:, 0], within_words(own[:, 1:])]) for own in keys]
    return [ContextStats.pooled(np.concatenate(keys), expand(aligned.features))] if keys else []
