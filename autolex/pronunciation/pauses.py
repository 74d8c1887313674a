"""The chance of a pause after each word, from forced alignment."""

from collections import Counter
from dataclasses import replace

from autolex.alignment.aligner import Aligner
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.model.system import System

_PRIOR_USES = 5  # weight of the share over all words
_LIMITS = (0.02, 0.9)


def learn_pauses(system: System, data: Dataset, runtime: Runtime) -> System:
    """Silence that ends an utterance counts as a pause after its last word."""
    times = Aligner(system, runtime).word_times(data)
    uses: Counter[str] = Counter()
    pauses: Counter[str] = Counter()
    for utterance in (u for u in data if u.id in times and u.words):
        spans = times[utterance.id]
        starts = [*(span.start for span in spans[1:]), utterance.num_frames]
        uses.update(utterance.words)
        pauses.update(span.label for span, start in zip(spans, starts, strict=True) if start > span.end)
    usual = pauses.total() / max(1, uses.total())
    chances = {word: (pauses[word] + _PRIOR_USES * usual) / (uses[word] + _PRIOR_USES) for word in sorted(uses)}
    chances = {word: round(min(max(chance, _LIMITS[0]), _LIMITS[1]), 3) for word, chance in chances.items()}
    return replace(system, lexicon=replace(system.lexicon, pauses=chances))
