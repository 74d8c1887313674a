"""The joint system: units and pronunciations learned from sound, with spelling as their prior.

It starts from letters tied in context, and has three steps. Dev keeps each one only if it helps.
1. Learn which letters are silent, and cut the trees again for what is really said.
2. Make the tied states units of their own, and let words that have recordings enough choose their own sequences of
   them. The mixtures grow again from one Gaussian, since a large one would only confirm the spelling that it was
   trained on. A state thus drifts from being part of a letter to being whatever sound its words need.
3. Learn the chance of a pause after each word.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from autolex.config import Amount, Count
from autolex.lexicon import Lexicon
from autolex.pronunciation.pauses import learn_pauses
from autolex.pronunciation.silent_letters import learn_silent_letters
from autolex.pronunciation.variants import VariantConfig, learn_variants, spelling_in
from autolex.system import System
from autolex.training.em import Trainer, doublings
from autolex.training.selection import Candidate, Judge, best_of


@dataclass(frozen=True)
class JointConfig:
    silent_odds: Amount
    passes: Count
    variants: VariantConfig


def learn_joint(letters: System, config: JointConfig, trainer: Trainer, judge: Judge) -> Candidate:
    data, runtime = trainer.data, trainer.runtime
    spelling = learn_silent_letters(letters, spelling_in(letters), data, config.silent_odds, runtime)
    start = replace(letters, lexicon=Lexicon({}), spelling=spelling).with_words(data.vocabulary)

    def candidates(system: System) -> Iterator[Candidate]:
        for mixtures in doublings(trainer.config.max_mixtures):
            system = learn_variants(system, data, config.variants, runtime)
            system = trainer.train(system, config.passes, mixtures=mixtures)
            yield judge(system, mixtures=mixtures)

    best = best_of(candidates(replace(start, acoustic=start.gmm.collapsed())), trainer.config.patience)
    return judge(learn_pauses(best.system, data, runtime), pauses=True)
