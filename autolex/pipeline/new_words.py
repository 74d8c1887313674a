"""A finished model's pronunciations for the words of new speech."""

from collections import Counter
from dataclasses import replace

from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.model.model import Model
from autolex.model.system import System
from autolex.pronunciation.oov import with_oov_words
from autolex.pronunciation.variants import VariantConfig, learn_variants
from autolex.training.sat import supervised_fmllr


def ready_to_align(model: Model, data: Dataset, runtime: Runtime) -> tuple[System, Dataset]:
    """The model's GMM system with all the words of ``data``, and the features that it scores."""
    aligner = model.with_words(data.vocabulary).aligner
    adapted = supervised_fmllr(aligner, data, runtime)
    return with_oov_words(aligner.system, adapted, runtime), adapted


def with_pronunciations(
    model: Model, plain: Dataset, config: VariantConfig, runtime: Runtime
) -> tuple[System, Dataset]:
    """The same, where the sound of a new word counts too.

    A word that is far from its spelling, such as an acronym, would be misaligned and would bend the speaker's
    transform. So a word with enough recordings is first given a variant by ear.
    """
    uses = Counter(word for utterance in plain for word in utterance.words if word not in model.lexicon.entries)
    rare = [word for word, count in uses.items() if count < config.min_recordings]
    if model.system.g2p is None or len(rare) == len(uses):
        return ready_to_align(model, plain, runtime)
    heard = with_oov_words(model.aligner.unadapted.with_words(rare), plain, runtime).lexicon.entries
    lexicon = model.with_words(uses).lexicon
    entries = {word: {**heard.get(word, {}), **variants} for word, variants in lexicon.entries.items()}
    system, data = ready_to_align(model.with_lexicon(replace(lexicon, entries=entries)), plain, runtime)
    return learn_variants(system, data, config, runtime, uses), data
