"""Choosing the utterances to train without, because their transcripts are probably wrong."""

from collections import Counter

from autolex.corpus.text import spell
from autolex.engines import Runtime
from autolex.features.dataset import Dataset
from autolex.pronunciation.variants import VariantConfig, learn_variants
from autolex.system import System
from autolex.training.align import Aligner
from autolex.training.mismatch import LONGEST_NAME, measure_fits, poor_fits

_FEW_WORDS, _FEW_USES = 2, 10
_SLOWEST = 2.5  # times the corpus's frames a letter
_MANY = 0.01  # share of the utterances


def wrong_transcripts(letters: System, data: Dataset, variants: VariantConfig, runtime: Runtime) -> dict[str, str]:
    """utterance id → reason, judged by a rough system of letters.

    A word that is not spelled as it sounds fits badly too, and training needs just those recordings. So if many fit
    badly, the frequent words first learn their pronunciations. And a rare word said nearly alone is spared.
    """

    def poorly_fitting(system: System) -> dict[str, str]:
        return runtime.journal.once("fits", lambda: poor_fits(measure_fits(Aligner(system, runtime), data)))

    poor = poorly_fitting(letters)
    if len(poor) > _MANY * len(data):
        still = poorly_fitting(learn_variants(letters, data, variants, runtime))
        poor = {id: reason for id, reason in still.items() if id in poor}
    spared = _rare_words_alone(data)
    return {id: reason for id, reason in poor.items() if id not in spared}


def _rare_words_alone(data: Dataset) -> set[str]:
    """The utterances of a word or two, one of them rare, that are no longer than those words could be."""
    uses = Counter(word for utterance in data for word in utterance.words)
    letters = {utterance.id: sum(len(spell(word)) for word in utterance.words) for utterance in data}
    pace = sum(utterance.speech.sum() for utterance in data) / max(1, sum(letters.values()))
    return {
        u.id
        for u in data
        if len(u.words) <= _FEW_WORDS
        and any(uses[word] < _FEW_USES for word in u.words)
        and u.speech.sum() <= max(LONGEST_NAME * len(u.words), _SLOWEST * pace * letters[u.id])
    }
