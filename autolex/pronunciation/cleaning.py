"""Choosing the utterances to train without, because their transcripts are probably wrong."""

from functools import partial

from autolex.alignment.aligner import Aligner
from autolex.alignment.mismatch import LONGEST_NAME, Fit, measure_fits, poor_fits
from autolex.features.dataset import Dataset
from autolex.lang.text import spell
from autolex.model.system import System
from autolex.pronunciation.variants import VariantConfig, learn_variants
from autolex.training.em import Trainer

_FEW_LETTERS = 4
_FEW_USES = 10
_FOLDS = 3
_FOLD_MINUTES = 60
_MENDED = 0.8  # of its doubt, at most, is left if the spelling was at fault
_MANY = 0.01  # share of the utterances


def find_wrong_transcripts(system: System, trainer: Trainer, variants: VariantConfig) -> dict[str, str]:
    """utterance id → reason, by a rough system of letters, or of an expert's phones.

    A word that is not spelled as it sounds fits badly too, and training needs just those recordings. So if many fit
    badly by their letters, the frequent words first learn their pronunciations.
    A short, rare word said alone is spared.
    """
    data = trainer.data
    runtime = trainer.runtime
    fits = held_out_fits(system, trainer)
    poor = poor_fits(fits)
    if system.g2p and len(poor) > _MANY * len(data):
        again = held_out_fits(learn_variants(system, data, variants, runtime), trainer)
        mended = {id for id in poor.keys() & again.keys() if again[id].doubt < _MENDED * fits[id].doubt}
        excused = mended - poor_fits(again).keys()
        poor = {id: reason for id, reason in poor.items() if id not in excused}
    spared = _rare_words_alone(data)
    return {id: reason for id, reason in poor.items() if id not in spared}


def held_out_fits(system: System, trainer: Trainer) -> dict[str, Fit]:
    """By cross-validation, as a system that was trained on a wrong transcript has partly learned it by heart."""

    def measure(fold: int) -> dict[str, Fit]:
        held = Dataset(u for place, u in enumerate(trainer.data) if place % _FOLDS == fold)
        others = Dataset(u for place, u in enumerate(trainer.data) if place % _FOLDS != fold).at_most(_FOLD_MINUTES)
        retrained = trainer.on(others).train(system, 1) if len(trainer.data) > _FOLDS**2 else system
        return measure_fits(Aligner(retrained, trainer.runtime), held)

    fits: dict[str, Fit] = {}
    for fold in range(_FOLDS):
        fits.update(trainer.runtime.checkpoints.once("fits", partial(measure, fold)))
    return fits


def _rare_words_alone(data: Dataset) -> set[str]:
    """The utterances of a few letters, in a rare word, that are no longer than a name for them could be."""
    uses = data.word_counts
    return {
        u.id
        for u in data
        if sum(len(spell(word)) for word in u.words) <= _FEW_LETTERS
        and any(uses[word] < _FEW_USES for word in u.words)
        and u.speech.sum() <= LONGEST_NAME * len(u.words)
    }
