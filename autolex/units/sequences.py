"""Word-specific sequences of units, which lower H(U|W).

Kajarekar and Hermansky, "Optimization of units for continuous-digit recognition task", section 4.2:
H(U|W) = sum of p(w) H(U|w), where H(U|w) is the entropy of the units in w's pronunciations, each listed
pronunciation counting once. For each word, the run of units whose replacement by one new unit lowers H(U|w)
most is replaced, until none lowers it. A new unit has the states of its parts.

Departures:
- The paper's Table 3 is not what this procedure gives for every word; docs/methods.md lists where.
- The old units keep the models trained on all words, since the few words left to them would not train them.
- A word with few recordings keeps its units. Dev chooses how few.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import entr

from autolex.acoustic.gmm import Gmm
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.model.system import System
from autolex.training.em import Trainer

Coded = tuple[Pronunciation, ...]  # a pronunciation cut into runs


def unit_entropy(variants: Iterable[Sequence[object]]) -> float:
    """H(U|w) in bits."""
    counts = np.array(list(Counter(unit for units in variants for unit in units).values()))
    return float(entr(counts / counts.sum()).sum() / np.log(2))


@lru_cache(maxsize=1 << 16)
def code_sequences(variants: tuple[Pronunciation, ...]) -> tuple[Coded, ...]:
    """One word's pronunciations, cut into the runs that become its units. Ties go to the longest run."""
    if len(variants) == 1:
        return (variants,)
    coded: tuple[Coded, ...] = tuple(tuple((unit,) for unit in units) for units in variants)
    while True:
        runs = {units[i:j] for units in coded for i in range(len(units)) for j in range(i + 2, len(units) + 1)}
        options = [
            tuple(_joined(units, run) for units in coded) for run in sorted(runs, key=lambda run: (-len(run), run))
        ]
        best = min([coded, *options], key=lambda option: round(unit_entropy(option), 9))
        if best is coded:
            return coded
        coded = best


def _joined(units: Coded, run: Coded) -> Coded:
    result = []
    index = 0
    while index < len(units):
        length = len(run) if units[index : index + len(run)] == run else 1
        result.append(sum(units[index : index + length], ()))
        index += length
    return tuple(result)


def word_entropy(lexicon: Lexicon, counts: Counter[str]) -> float:
    """H(U|W) in bits."""
    total = sum(counts[word] * unit_entropy(variants) for word, variants in lexicon.entries.items())
    return total / sum(counts[word] for word in lexicon.entries)


def with_sequences(system: System, words: Iterable[str], trainer: Trainer) -> System:
    """Give these words their own trained units, such as ``one:w_ah_n``, beside all of the system's.

    The result has every unit of ``system``, so that any word can be given either of its pronunciations.
    """
    sources = {unit: system.hmm.states(unit) for unit in system.hmm.units}
    entries = dict(system.lexicon.entries)
    for word in words:
        variants = entries[word]
        entries[word] = {}
        for runs, probability in zip(code_sequences(tuple(variants)), variants.values(), strict=True):
            names = tuple(f"{word}:{'_'.join(run)}" if len(run) > 1 else run[0] for run in runs)
            entries[word][names] = probability
            for name, run in zip(names, runs, strict=True):
                sources[name] = np.concatenate([system.hmm.states(unit) for unit in run])
    trained = trainer.train(system.rebuilt(Lexicon(entries), sources), 2 * trainer.config.passes)

    owners = dict.fromkeys(system.hmm.units, system) | {SILENCE: trained}
    owners |= {unit: trained for unit in trained.hmm.units if unit not in owners}
    states = [(owner, owner.hmm.states(unit)) for unit, owner in owners.items()]
    hmm = Hmm.context_free({unit: len(owner.hmm.states(unit)) for unit, owner in owners.items()})
    self_loop = np.concatenate([owner.hmm.self_loop[pdfs] for owner, pdfs in states])
    gmm = Gmm.concatenate([owner.gmm.select(pdfs) for owner, pdfs in states])
    return System(replace(hmm, self_loop=self_loop), trained.lexicon, gmm, system.weights)
