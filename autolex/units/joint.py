"""The joint system: units and pronunciations learned from sound, with spelling as their prior.

1. *Units.* Letters in context are split much more finely than the data could support, and the pieces are clustered by
   their sound, whatever letter they came from. The clusters are the units, and the trees lead any spelling to them.
2. *Pronunciations.* A word with enough recordings is offered its own sequence of units (``variants``). A large mixture
   would only confirm the spelling that it was trained on, so where spelling misleads, the words must choose *early*:
   at each size from one Gaussian up, with the units drifting to what the words need. Where spelling is sound, that
   only scatters the data, and they choose once, at the end. Dev decides which it is.
3. *Pauses.* Each word gets its chance of a pause after it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from autolex.config import Count
from autolex.pronunciation.pauses import learn_pauses
from autolex.pronunciation.variants import VariantConfig, learn_variants
from autolex.system import System
from autolex.training.context import ContextTrees, TreeConfig
from autolex.training.em import Trainer
from autolex.training.selection import Candidate, Judge, best_of


@dataclass(frozen=True)
class JointConfig:
    leaves_per_unit: Count
    variants: VariantConfig


def learn_joint(letters: System, tree: TreeConfig, config: JointConfig, trainer: Trainer, judge: Judge) -> Candidate:
    data, runtime = trainer.data, trainer.runtime
    start = ContextTrees(letters, trainer).shared(config.leaves_per_unit, tree)

    def candidates(early: bool) -> Iterator[Candidate]:
        system = start
        for mixtures, worth_judging in trainer.growth(start):
            system = learn_variants(system, data, config.variants, runtime) if early else system
            system = trainer.enlarged(system, mixtures)
            if worth_judging:
                yield judge(system, choose_early=early, mixtures=mixtures)

    ways = {early: candidates(early) for early in (False, True)}
    first = best_of(next(way) for way in ways.values())
    early = first.settings["choose_early"]
    system = best_of(chain([first], ways[early]), trainer.config.patience).system
    system = system if early else learn_variants(system, data, config.variants, runtime)
    return judge(trainer.train(learn_pauses(system, data, runtime), 1), pauses=True)
