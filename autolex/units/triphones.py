"""Triphones trained from phonetic tables, with no manual step.

Netsch and Bernard, "Automatic and language independent triphone training using phonetic tables". Each
monophone is seeded from the reference phone that is articulated most like it, stretched or compressed to its
own number of states. Triphones are clustered by trees whose questions come from the table, and the likelihood
threshold, the variance tying and the mixtures are searched on dev.

Departures:
- The paper gives no measure of articulatory similarity. Ours is the weighted one of ``articulation.yaml``.
- The tables have no column for muscular effort. In the paper's, an obstruent is fortis if unvoiced and lenis if voiced,
  so ``questions.txt`` asks for those. A language that contrasts effort without voicing needs a category of its own in
  ``articulation.yaml``. Likewise coronal and anterior follow from the place, and a vowel's type from its position.
- A reference state's mixture is collapsed to one Gaussian before it is stretched.
- Cloned triphones are re-estimated once, on the monophones' alignment: these are the trees' statistics.
- Besides the table's questions, the trees may ask for a single phone, and for the position in the word.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.base.config import Amount, Count
from autolex.lang.hmm import SILENCE, SILENCE_STATES, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.phonetics.table import Articulation, Table
from autolex.model.system import System
from autolex.training.context import ContextTrees
from autolex.training.em import Trainer
from autolex.training.selection import Candidate, DevEvaluator, best_of, grow_mixtures
from autolex.units.baselines import mix_up


@dataclass(frozen=True)
class TriphoneConfig:
    alignment_mixtures: Count
    thresholds: tuple[Amount, ...]
    max_leaves: Count
    min_occupancy: Amount
    tie_variances: tuple[bool, ...]


@dataclass(frozen=True, eq=False)
class Reference:
    """A language's trained monophones, and their table."""

    name: str
    system: System
    table: Table


Match = tuple[Reference, str, float]  # the language, its phone, and the distance


def closest_phones(table: Table, references: Sequence[Reference], articulation: Articulation) -> dict[str, Match]:
    """Ties go to a phone with the same symbol, then to the earlier reference."""
    return {
        name: min(
            (
                (reference, other, articulation.distance(phone.features, row.features))
                for reference in references
                for other, row in reference.table.items()
            ),
            key=lambda match: (match[2], match[1] != name),
        )
        for name, phone in table.items()
    }


def stretch_weights(source: int, target: int) -> np.ndarray:
    """(target, source): the share of each new state's span that each old state covers."""
    old = np.arange(source + 1) / source
    new = np.arange(target + 1)[:, None] / target
    return np.maximum(np.minimum(old[1:], new[1:]) - np.maximum(old[:-1], new[:-1]), 0) * target


def seed_monophones(table: Table, lexicon: Lexicon, matches: dict[str, Match]) -> System:
    """Silence comes from the first match's language. A phone keeps its reference's expected duration."""
    hmm = Hmm.context_free({name: phone.states for name, phone in table.items()})
    sources = [(next(iter(matches.values()))[0].system, SILENCE, SILENCE_STATES)]
    sources += [(matches[name][0].system, matches[name][1], phone.states) for name, phone in table.items()]
    means = []
    variances = []
    durations = []
    for system, unit, size in sources:
        pdfs = system.hmm.states(unit)
        single = system.gmm.select(pdfs).collapsed()
        weights = stretch_weights(len(pdfs), size)
        means.append(weights @ single.means)
        variances.append(weights @ single.variances)
        durations.append(weights @ (1 / (1 - system.hmm.self_loop[pdfs])) * len(pdfs) / size)
    self_loop = np.maximum(1 - 1 / np.concatenate(durations), 0.1)
    return System(replace(hmm, self_loop=self_loop), lexicon, Gmm.single(np.vstack(means), np.vstack(variances)))


def train_seeded_monophones(
    lexicon: Lexicon, table: Table, matches: dict[str, Match], config: TriphoneConfig, trainer: Trainer
) -> System:
    """Without ``matches``, from a flat start. Seeds get the same passes as a flat start does."""
    hmm = Hmm.context_free({name: phone.states for name, phone in table.items()})
    start = seed_monophones(table, lexicon, matches) if matches else trainer.flat(hmm, lexicon)
    return mix_up(trainer.train_from_seed(start), config.alignment_mixtures, trainer)


def tie_by_questions(
    monophones: System,
    questions: dict[str, frozenset[str]],
    config: TriphoneConfig,
    trainer: Trainer,
    evaluator: DevEvaluator,
) -> Candidate:
    """Dev chooses the threshold, and then whether variances are tied."""
    hmm = monophones.hmm
    sets = [frozenset(hmm.unit_id[phone] for phone in members) for members in questions.values()]
    sets += [frozenset([unit]) for unit in range(len(hmm.units))]
    trees = ContextTrees(monophones, trainer, sets)
    tying = trainer.with_settings(variance_smoothing=np.inf, variance_pool="unit")

    def candidate(threshold: float, tied: bool) -> Candidate:
        system = trees.tie(config.max_leaves, threshold, config.min_occupancy)
        return grow_mixtures(system, tying if tied else trainer, evaluator, threshold=threshold, tied_variances=tied)

    first, *others = config.tie_variances
    best = best_of(candidate(threshold, first) for threshold in config.thresholds)
    return best_of([best, *(candidate(best.settings["threshold"], tied) for tied in others)])
