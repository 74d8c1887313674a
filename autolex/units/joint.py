"""The joint system's words that are learned by ear: those with enough recordings, whatever their spelling.

It starts from letters or learned ``phones``, tied in context, whose states become units that any word may use
(``variants``). Where the letters were kept, there are two ways on. Dev's WER chooses between them as soon as their
mixtures are large enough to evaluate. But where nearly all of dev's words have enough recordings, spelling matters
little, and the second is taken untried.

- Where spelling is sound, the states stay as they are, and the words choose their pronunciations once.
- Where it misleads, a large mixture would only confirm the spelling that it was trained on. So the units are made anew:
  the letters' trees are cut much finer, and their leaves clustered by sound, whatever letter they came from. Words then
  choose again as the mixtures grow from one Gaussian, and the units drift to what the words need. The leaves follow
  them, so that spelling still leads to the right sounds. With sound spelling all this does harm,
  as it blurs letters that differ little, such as a vowel's tones.

Last, each word gets its chance of a pause after it. With little speech, learned variants can tell apart by chance the
words that sound alike. So unless dev clearly gains, or the units were made anew, the letters stay as they were. Only
the words that last far longer than their spelling could keep their variants, such as numerals and acronyms.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from autolex.acoustic.sharing import shares_states
from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count, Share
from autolex.features.dataset import Dataset
from autolex.graphs.paths import Alignment
from autolex.model.system import System
from autolex.pronunciation.learn import WordTimes
from autolex.pronunciation.pauses import learn_pauses
from autolex.pronunciation.variants import (
    VariantConfig,
    learn_variants,
    relearn_pronunciations,
    require_g2p,
    with_lexicon,
    with_trees,
)
from autolex.training.context import ContextTrees, TreeConfig
from autolex.training.em import Trainer, doublings
from autolex.training.selection import Candidate, DevEvaluator, best_of
from autolex.units.baselines import BaselineConfig
from autolex.units.irregularity import irregularity
from autolex.units.phones.learner import PhonesConfig
from autolex.units.vowels import VowelsConfig, may_hide_vowels

log = logging.getLogger(__name__)
_MINUTES = 60  # of speech that the spelling is judged on


@dataclass(frozen=True)
class ChoicesConfig:
    nearly_all: Share
    new_units_gain: Share
    spelling_gain: Share
    overlong: Amount
    irregular: Amount


@dataclass(frozen=True)
class JointConfig:
    leaves_per_unit: Count
    final_passes: Count
    choices: ChoicesConfig
    variants: VariantConfig
    phones: PhonesConfig
    vowels: VowelsConfig


def may_keep_letters(
    letters: System, train: Dataset, dev: Dataset, baseline: BaselineConfig, config: JointConfig
) -> bool:
    """Without a trial of other units. Signs, unwritten vowels and a small vocabulary gain by those, however regular."""
    is_alphabet = baseline.is_alphabet(require_g2p(letters).letters)
    return is_alphabet and not may_hide_vowels(letters) and not is_learned_by_ear(train, dev, config)


def is_spelling_sound(
    letters: System, train: Dataset, alignments: Mapping[str, Alignment], config: JointConfig
) -> bool:
    found = irregularity(train.at_most(_MINUTES), alignments, require_g2p(letters))
    if found is None:
        return False
    is_sound = found < config.choices.irregular
    verdict = "sound, so the letters are kept" if is_sound else "irregular, so other units are tried"
    log.info("a letter's sound depends on its word by %.2f: the spelling is %s", found, verdict)
    return is_sound


def learn_units(
    letters: System, tree: TreeConfig, config: JointConfig, trainer: Trainer, evaluator: DevEvaluator
) -> System:
    """A system of new units, or the letters themselves."""
    if shares_states(letters.hmm):  # they are clustered by sound already
        return letters
    trees = ContextTrees(letters, trainer)
    anew = _new_units(trees, tree, config, trainer, evaluator)
    first = next(anew)
    if not is_learned_by_ear(trainer.data, evaluator.dev, config):
        kept = trainer.split_mixtures(
            replace(letters, acoustic=letters.gmm.collapsed()), doublings(first.settings["mixtures"])
        )
        letters_wer = evaluator.evaluate(kept, new_units=False, mixtures=first.settings["mixtures"]).wer
        if first.wer >= (1 - config.choices.new_units_gain) * letters_wer:
            return letters
    return best_of(chain([first], anew), trainer.config.patience).system


def _new_units(
    trees: ContextTrees, tree: TreeConfig, config: JointConfig, trainer: Trainer, evaluator: DevEvaluator
) -> Iterator[Candidate]:
    """Ever larger systems. The words choose again before each alignment."""
    leaves = trees.fine(config.leaves_per_unit, tree)
    system = trees.shared(leaves)
    times = {u.id: trees.alignments[u.id].words(u.words) for u in trainer.data if u.id in trees.alignments}
    for sizes, worth_evaluating in trainer.growth(system):
        system = with_trees(system, leaves.led_to(system.gmm))
        system = relearn_pronunciations(system, trainer.data, times, config.variants, trainer.runtime)
        system = trainer.split_mixtures(system, sizes)
        if worth_evaluating:
            yield evaluator.evaluate(system, new_units=True, mixtures=sizes[-1])


def is_learned_by_ear(train: Dataset, dev: Dataset, config: JointConfig) -> bool:
    """Whether nearly all of dev's words have enough recordings in training."""
    uses = train.word_counts
    heard = [uses[word] >= config.variants.min_recordings for utterance in dev for word in utterance.words]
    return sum(heard) >= config.choices.nearly_all * max(1, len(heard))


def finish_with_pauses(
    learned: System, spelled: System, made_anew: bool, config: JointConfig, trainer: Trainer, evaluator: DevEvaluator
) -> Candidate:
    """The system with variants by ear and chances of pauses, or else the one that it was learned from.

    ``made_anew`` says whether ``learn_units`` gave new units.
    """
    paused = learn_pauses(learned, trainer.data, trainer.runtime)
    by_ear = evaluator.evaluate(trainer.train(paused, config.final_passes), variants=True)
    if made_anew:
        plain = evaluator.evaluate(learn_pauses(spelled, trainer.data, trainer.runtime), variants=False)
        return plain if plain.wer < (1 - config.choices.spelling_gain) * by_ear.wer else by_ear
    plain = evaluator.evaluate(_with_overlong_words(spelled, learned, config, trainer), variants=False)
    return by_ear if by_ear.clearly_beats(plain) else plain


def _with_overlong_words(spelled: System, learned: System, config: JointConfig, trainer: Trainer) -> System:
    """Those words get the variants that they have in ``learned``, which has the same states."""
    times = Aligner(spelled, trainer.runtime).word_times(trainer.data)
    overlong = {word: learned.lexicon.entries[word] for word in overlong_words(spelled, times, config)}
    return with_lexicon(spelled, replace(spelled.lexicon, entries={**spelled.lexicon.entries, **overlong}))


def overlong_words(system: System, times: WordTimes, config: JointConfig) -> list[str]:
    """Those that last far longer than their likeliest pronunciation suggests."""
    entries = system.lexicon.entries
    paces = defaultdict(list)
    for spans in times.values():
        for word, start, end in spans:
            paces[word].append((end - start) / len(next(iter(entries[word]))))
    longest = config.choices.overlong * np.median(list(chain(*paces.values())))
    return [word for word, own in paces.items() if np.median(own) > longest]


def with_variants_by_ear(system: System, config: JointConfig, trainer: Trainer) -> System:
    """Learned phones have been fitted to each word's recordings already, and fail only the overlong words."""
    if not system.has_learned_g2p:
        return learn_variants(system, trainer.data, config.variants, trainer.runtime)
    return with_overlong_words_by_ear(
        system, Aligner(system, trainer.runtime).word_times(trainer.data), config, trainer
    )


def with_overlong_words_by_ear(system: System, times: WordTimes, config: JointConfig, trainer: Trainer) -> System:
    """The system itself, unless one of them has enough recordings, and most of those take its variant by ear."""
    uses = trainer.data.word_counts
    words = {word for word in overlong_words(system, times, config) if uses[word] >= config.variants.min_recordings}
    if not words:
        return system
    learned = learn_variants(system, trainer.data, config.variants, trainer.runtime, words)
    likeliest = {word: next(iter(learned.lexicon.entries[word])) for word in words}
    return system if all(units in system.lexicon.entries[word] for word, units in likeliest.items()) else learned
