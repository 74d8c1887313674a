"""Choosing the utterances to train without, because their transcripts are probably wrong."""

from collections import Counter

from autolex.engines import Runtime
from autolex.features.dataset import Dataset
from autolex.system import System
from autolex.training.align import Aligner
from autolex.training.mismatch import measure_fits, poor_fits

_FEW_WORDS, _FEW_USES = 2, 10


def wrong_transcripts(letters: System, data: Dataset, runtime: Runtime) -> dict[str, str]:
    """utterance id → reason, judged by a rough system of letters.

    A rare word said nearly alone is spared. If it fits badly, it is more likely a name or an abbreviation that is not
    spelled as it sounds, and training needs just those recordings.
    """
    poor = poor_fits(measure_fits(letters, data, Aligner(letters, runtime).align(data), runtime))
    uses = Counter(word for utterance in data for word in utterance.words)
    spared = {u.id for u in data if len(u.words) <= _FEW_WORDS and any(uses[word] < _FEW_USES for word in u.words)}
    return {id: reason for id, reason in poor.items() if id not in spared}
