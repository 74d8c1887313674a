"""The joint system: units and pronunciations learned from sound, with spelling as their prior.

It starts from letters tied in context, whose states become units that any word may use (``variants``). There are two
ways on, and dev chooses between them as soon as their mixtures are large enough to evaluate.

- Where spelling is sound, the states stay as they are, and the words choose their pronunciations once.
- Where it misleads, a large mixture would only confirm the spelling that it was trained on. So the units are made anew:
  the letters' trees are cut much finer, and their leaves clustered by sound, whatever letter they came from. Words then
  choose at each size of mixture from one Gaussian up, and the units drift to what the words need. The leaves follow
  them, so that spelling still leads to the right sounds. With sound spelling all this does harm,
  as it blurs letters that differ little, such as a vowel's tones.

Last, each word gets its chance of a pause after it. With little speech, learned variants can tell apart by chance the
words that sound alike, so dev may still prefer the spellings alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from autolex.base.config import Count
from autolex.model.system import System
from autolex.pronunciation.pauses import learn_pauses
from autolex.pronunciation.variants import VariantConfig, relearn_pronunciations, with_trees
from autolex.training.context import ContextTrees, TreeConfig
from autolex.training.em import Trainer
from autolex.training.selection import Candidate, DevEvaluator, best_of

_CLEARLY = 0.9  # of the letters' dev WER. A smaller gain is within a dev set's noise, and new words would pay for it
_BACK_TO_SPELLING = 0.95  # of the learned lexicon's dev WER


@dataclass(frozen=True)
class JointConfig:
    leaves_per_unit: Count
    final_passes: Count
    variants: VariantConfig


def learn_units(
    letters: System, tree: TreeConfig, config: JointConfig, trainer: Trainer, evaluator: DevEvaluator
) -> System:
    """A system of new units, or the letters themselves unless the new ones are clearly better on dev."""
    data, runtime = trainer.data, trainer.runtime
    trees = ContextTrees(letters, trainer)
    leaves = trees.fine(config.leaves_per_unit, tree)

    def candidates(system: System, new_units: bool) -> Iterator[Candidate]:
        for mixtures, worth_evaluating in trainer.growth(system):
            if new_units:
                system = relearn_pronunciations(
                    with_trees(system, leaves.led_to(system.gmm)), data, config.variants, runtime
                )
            system = trainer.split_mixtures(system, mixtures)
            if worth_evaluating:
                yield evaluator.evaluate(system, new_units=new_units, mixtures=mixtures)

    kept = next(candidates(replace(letters, acoustic=letters.gmm.collapsed()), new_units=False))
    anew = candidates(trees.shared(leaves), new_units=True)
    first = next(anew)
    if first.wer >= _CLEARLY * kept.wer:
        return letters
    return best_of(chain([first], anew), trainer.config.patience).system


def finish_with_pauses(
    learned: System, letters: System, config: JointConfig, trainer: Trainer, evaluator: DevEvaluator
) -> Candidate:
    """The system with learned variants, unless dev clearly prefers the letters. Either has its chances of pauses."""
    learned = learn_pauses(learned, trainer.data, trainer.runtime)
    by_ear = evaluator.evaluate(trainer.train(learned, config.final_passes), variants=True)
    spelled = evaluator.evaluate(learn_pauses(letters, trainer.data, trainer.runtime), variants=False)
    return spelled if spelled.wer < _BACK_TO_SPELLING * by_ear.wer else by_ear
