"""Pruning pronunciation variants by forced alignment (Goussard and Niesler, section V.C).

It works on any system whose lexicon has variants, whatever its units and acoustic model.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from autolex.alignment.aligner import Aligner
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.model.system import System
from autolex.training.em import Trainer

log = logging.getLogger(__name__)


def count_variants(system: System, data: Dataset, runtime: Runtime) -> dict[str, Counter[Pronunciation]]:
    """How often forced alignment chooses each variant, when all of a word's are equally likely."""
    return chosen_variants(replace(system, lexicon=Lexicon.from_pairs(system.lexicon.pairs())), data, runtime)


def chosen_variants(system: System, data: Dataset, runtime: Runtime) -> dict[str, Counter[Pronunciation]]:
    def count() -> dict[str, Counter[Pronunciation]]:
        chosen = Aligner(system, runtime).each(data, lambda _, alignment: alignment.pronunciations(system.hmm))
        counts: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
        for utterance in (u for u in data if u.id in chosen):
            for word, units in zip(utterance.words, chosen[utterance.id], strict=True):
                counts[word][units] += 1
        return dict(counts)

    return runtime.checkpoints.once("variants", count)


def most_probable(counts: Mapping[Pronunciation, float], threshold: float) -> dict[Pronunciation, float]:
    """The commonest variants, taken until their share exceeds the threshold."""
    kept: dict[Pronunciation, float] = {}
    total = sum(counts.values())
    so_far = 0.0
    for units, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        kept[units] = count
        so_far = so_far + count
        if so_far > threshold * total:
            break
    return kept


def prune_lexicon(system: System, threshold: float, trainer: Trainer) -> System:
    """Align, prune and retrain until the dictionary stops changing. Unaligned words keep all variants."""
    while True:
        counts = count_variants(system, trainer.data, trainer.runtime)
        kept = {word: most_probable(variants, threshold) for word, variants in counts.items()}
        lexicon = Lexicon.from_counts({**system.lexicon.entries, **kept})
        before = len(system.lexicon.pairs())
        after = len(lexicon.pairs())
        log.debug("pruned from %d pronunciations to %d, in %d units", before, after, len(lexicon.units))
        if after == before:
            return replace(system, lexicon=lexicon)
        system = _retrain(replace(system, lexicon=lexicon), trainer)


def _retrain(system: System, trainer: Trainer) -> System:
    """A network stays as it is. Units that no word uses any more go, unless a tree or a G2P may lead to them."""
    if not system.has_gmm:
        return system
    if not system.hmm.has_context and not system.g2p:
        system = system.without_unused_units()
    return trainer.train(system, 1)
