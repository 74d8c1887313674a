"""Merging the units that a recogniser confuses, to lower H(F|U).

Kajarekar and Hermansky, "Optimization of units for continuous-digit recognition task", section 4.1. Units
are recognised on the training data. The confusion matrix of labelled units U against recognised units F gives
H(F|U) = H(F, U) - H(U). The pair whose merging lowers it most is merged, the models are retrained, and so on
until each unit has been paired once. No merge may make two words identical that were not already.

Departures:
- Where people have not marked the units in the audio, forced alignment gives their labels.
- The paper does not say how labels are compared. Each labelled segment counts once, as the recognised unit
  that covers most of its frames.
- Silence is never merged, which is also true of the paper's Table 2.
- An inventory too large to retrain after each merge gets several merges between retrainings.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import xlogy

from autolex.alignment.aligner import Aligner
from autolex.decoding.decoder import Decoder
from autolex.features.dataset import MARKED
from autolex.lang.hmm import SILENCE
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.lang.ngram import word_loop
from autolex.model.system import System, Weights
from autolex.training.em import Trainer
from autolex.training.selection import DevEvaluator

Pair = tuple[str, str]
_LOOP_WEIGHTS = Weights(lm_weight=3.0)  # enough to keep insertions near deletions in a loop of phones


@dataclass(frozen=True, eq=False)
class MergeStep:
    merges: list[Pair]  # since the step before
    entropy: float  # H(F|U) in bits, from recognition with this step's models
    system: System


def conditional_entropy(confusions: np.ndarray) -> float:
    """H(column | row) in bits."""
    rows = confusions.sum(axis=1)
    return float((xlogy(rows, rows).sum() - xlogy(confusions, confusions).sum()) / rows.sum() / np.log(2))


def entropy_after_merging(confusions: np.ndarray, a: int) -> np.ndarray:
    """(units,) H(F|U) once ``a`` and each other unit have become one, as rows and as columns."""
    m = confusions.astype(float)

    def gain(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return xlogy(x + y, x + y) - xlogy(x, x) - xlogy(y, y)

    aa = m[a, a]
    ab = m[a]
    ba = m[:, a]
    bb = np.diag(m)
    cells = gain(m[a], m).sum(axis=1) + gain(m[:, a], m.T).sum(axis=1)
    cells += gain(aa + ab, ba + bb) - gain(aa, ba) - gain(ab, bb)  # the four cells that become one
    rows = m.sum(axis=1)
    return conditional_entropy(m) + (gain(rows[a], rows) - cells) / m.sum() / np.log(2)


def merged_lexicon(lexicon: Lexicon, pair: Pair) -> Lexicon:
    counts: dict[str, dict[Pronunciation, float]] = defaultdict(lambda: defaultdict(float))
    for word, units in lexicon.pairs():
        renamed = tuple("+".join(pair) if unit in pair else unit for unit in units)
        counts[word][renamed] += lexicon.entries[word][units]
    return Lexicon.from_counts(counts)


def homophones(lexicon: Lexicon) -> set[Pair]:
    words = defaultdict(list)
    for word, units in lexicon.pairs():
        words[units].append(word)
    return {(a, b) for group in words.values() for a, b in combinations(group, 2)}


def labelled_units(system: System, trainer: Trainer) -> Iterator[tuple[str, list[tuple[int, int, int]]]]:
    """Each utterance's id, and its units' numbers, starts and ends: the corpus's marks if they have every unit."""
    hmm = system.hmm
    marked = [utterance for utterance in trainer.data if MARKED in utterance.times]
    unit_of = {phone: number for number, unit in enumerate(hmm.units) for phone in unit.split("+")}
    if unit_of.keys() <= {span.label for utterance in marked for span in utterance.times[MARKED]}:
        for u in marked:
            yield u.id, [(unit_of[phone], a, b) for phone, a, b in u.times[MARKED] if phone in unit_of and b > a]
        return
    for id, alignment in Aligner(system, trainer.runtime).align(trainer.data).items():
        yield id, [(hmm.unit_id[unit], start, end) for unit, start, end in alignment.units(hmm)]


def confusion_matrix(system: System, trainer: Trainer, evaluator: DevEvaluator) -> np.ndarray:
    """(labelled unit, recognised unit) counts of segments."""
    hmm = system.hmm
    size = len(system.hmm.units)
    loop = Lexicon.from_pairs((unit, [unit]) for unit in hmm.units[1:])
    recogniser = System(hmm, loop, system.acoustic, _LOOP_WEIGHTS)
    heard = Decoder.of(recogniser, word_loop(loop.entries), evaluator.config, trainer.runtime).frame_pdfs(trainer.data)
    confusions = np.zeros((size, size))
    for id, segments in labelled_units(system, trainer):
        if id in heard:
            recognised = hmm.pdf_unit[heard[id]]
            for unit, start, end in segments:
                confusions[unit, np.bincount(recognised[start:end]).argmax()] += 1
    return confusions


def best_merge(
    confusions: np.ndarray,
    units: list[str],
    free: set[str],
    lexicon: Lexicon,
    extra_cost: Callable[[Lexicon, Pair], float] | None = None,
) -> Pair | None:
    """The allowed pair of ``free`` units with the lowest entropy, plus ``extra_cost`` in bits."""
    indices = [index for index, unit in enumerate(units) if unit in free]
    costs = []
    for place, a in enumerate(indices):
        entropies = entropy_after_merging(confusions, a)
        for b in indices[place + 1 :]:
            pair = (units[a], units[b])
            costs.append((entropies[b] + (extra_cost(lexicon, pair) if extra_cost else 0), pair))
    already = homophones(lexicon)
    return next((pair for _, pair in sorted(costs) if homophones(merged_lexicon(lexicon, pair)) <= already), None)


def merge_steps(
    system: System,
    max_retrainings: int,
    trainer: Trainer,
    evaluator: DevEvaluator,
    extra_cost: Callable[[Lexicon, Pair], float] | None = None,
) -> Iterator[MergeStep]:
    """From a GMM system without context. The first step is that system, with no merge."""
    free = set(system.hmm.units) - {SILENCE}
    batch = -(-(len(free) // 2) // max_retrainings)
    merges: list[Pair] = []
    while True:
        confusions = confusion_matrix(system, trainer, evaluator)
        yield MergeStep(merges, conditional_entropy(confusions), system)
        units = list(system.hmm.units)
        lexicon = system.lexicon
        merges = []
        sources = {unit: system.hmm.states(unit) for unit in units}
        while len(merges) < batch and (pair := best_merge(confusions, units, free, lexicon, extra_cost)):
            a, b = map(units.index, pair)
            commoner = pair[int(confusions[b].sum() > confusions[a].sum())]
            sources["+".join(pair)] = sources[commoner]  # its models are where the retraining starts
            confusions[a] += confusions[b]
            confusions[:, a] += confusions[:, b]
            confusions[b] = confusions[:, b] = 0
            lexicon = merged_lexicon(lexicon, pair)
            free = free - set(pair)
            merges = [*merges, pair]
        if not merges:
            return
        system = trainer.train(system.rebuilt(lexicon, sources), trainer.config.passes)
