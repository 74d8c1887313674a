"""Whether learned phones take the place of the letters. They must be better on dev beyond its noise."""

import logging

from autolex.acoustic.sharing import shares_states
from autolex.model.system import System
from autolex.pronunciation.variants import require_g2p
from autolex.training.context import ContextTrees
from autolex.training.em import Trainer
from autolex.training.selection import Candidate, DevEvaluator, best_of
from autolex.units.baselines import BaselineConfig, train_initial_triphones
from autolex.units.phones.learner import PhonesConfig, learn_phones
from autolex.units.vowels import VowelsConfig, learn_vowels, may_hide_vowels

log = logging.getLogger(__name__)


def phones_or_letters(
    letters: System,
    baseline: BaselineConfig,
    config: PhonesConfig,
    trainer: Trainer,
    evaluator: DevEvaluator,
    vowels: VowelsConfig | None = None,
) -> System:
    """The phones come with trees and small mixtures, ready for SAT. Given ``vowels``, those may compete with them."""
    if not baseline.is_alphabet(require_g2p(letters).letters):
        return letters
    learned, spelled = on_trial(learn_phones(letters, config, trainer), letters, baseline, trainer, evaluator)
    if vowels and may_hide_vowels(letters):
        vowelled = trial(learn_vowels(letters, vowels, trainer), letters, baseline, trainer)
        learned = best_of([learned, evaluator.evaluate(vowelled, unwritten_vowels=True)])
    if not learned.clearly_beats(spelled):
        log.info("dev shows no clear gain from learned units, so the letters are kept")
        return letters
    return learned.system


def on_trial(
    units: System, letters: System, baseline: BaselineConfig, trainer: Trainer, evaluator: DevEvaluator
) -> tuple[Candidate, Candidate]:
    """Learned units, given as single Gaussians without context, and the letters: each at the same size."""
    learned = trial(triphones_of(units, baseline, trainer), letters, baseline, trainer)
    return (
        evaluator.evaluate(learned, learned_g2p=True),
        evaluator.evaluate(trial(letters, letters, baseline, trainer), learned_g2p=False),
    )


def triphones_of(phones: System, baseline: BaselineConfig, trainer: Trainer) -> System:
    """From single Gaussians without context to a system that is good enough to align with."""
    part = trainer.on(trainer.data.at_most(baseline.flat_minutes))
    return train_initial_triphones(part.split_mixtures(phones, [1, 2]), baseline, trainer)


def trial(start: System, letters: System, baseline: BaselineConfig, trainer: Trainer) -> System:
    """Trees from the system's alignment, of one size and kind whatever its units."""
    size = baseline.tree.frames_per_leaf[0]
    within_word = letters.hmm.tying.within_word and not shares_states(letters.hmm)  # those have had no choice
    return ContextTrees(start, trainer).sized(baseline.tree, size, within_word, baseline.alignment_mixtures)
