"""Which letters go unsaid, as English's final e does, or a vowel that the next word elides.

Forced alignment chooses, for each use of a word, between its spelling and its spelling less one letter. The share
of times that a letter is left out is counted between its two neighbours, beside one, and anywhere. Each share is
drawn towards the next less exact one, so that it holds for words that training never saw.
"""

from collections import Counter
from dataclasses import replace

from autolex.engines import Runtime
from autolex.features.dataset import Dataset
from autolex.lexicon import Lexicon, Pronunciation
from autolex.pronunciation.prune import chosen_variants
from autolex.spelling import Spelling
from autolex.system import System

_PRIOR_USES = 10  # weight of the less exact share
_HIGHEST = 0.95


def learn_silent_letters(system: System, spelling: Spelling, data: Dataset, odds: float, runtime: Runtime) -> Spelling:
    """``odds`` is what the alignment gives a shortened spelling against the whole one."""
    shortened = {word: _shortened(spelling.spelled(word)) for word in data.vocabulary}
    entries = {word: {**dict.fromkeys(own, odds), spelling.spelled(word): 1.0} for word, own in shortened.items()}
    uses: Counter[str] = Counter()
    unsaid: Counter[str] = Counter()
    parents: list[dict[str, str]] = [{}, {}, {}]  # from the least exact keys to the most
    for word, counts in chosen_variants(replace(system, lexicon=Lexicon.from_counts(entries)), data, runtime).items():
        dropped = {shortened[word][units]: count for units, count in counts.items() if units in shortened[word]}
        for index, keys in enumerate(spelling.contexts(word)):
            for key in set(keys):
                uses[key] += counts.total()
                unsaid[key] += dropped.get(index, 0)
            for level, key, parent in zip(reversed(parents), keys, [*keys[1:], ""], strict=True):
                level[key] = parent
    chances: dict[str, float] = {}
    for key, parent in (pair for level in parents for pair in sorted(level.items())):
        chances.setdefault(key, (unsaid[key] + _PRIOR_USES * chances.get(parent, 0)) / (uses[key] + _PRIOR_USES))
    return replace(spelling, silent={key: round(min(chance, _HIGHEST), 3) for key, chance in chances.items()})


def _shortened(units: Pronunciation) -> dict[Pronunciation, int]:
    """Each way to leave one letter out, with that letter's place."""
    return {units[:index] + units[index + 1 :]: index for index in range(len(units)) if len(units) > 1}
