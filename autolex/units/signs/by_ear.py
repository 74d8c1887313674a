"""Further readings for the signs that are heard often, of whatever length their recordings bear out.

The classes give a sign one sound and a whole number of beats. But a sign may be read in several ways, as most kanji
are, or be less than a beat, as a Latin letter is. So each recording is recognised as a string of units, and what it
says is offered as a reading, and so is the sign's best reading less one unit. Forced alignment chooses among them, and
a reading stays if enough recordings take it. A string that one recording said must beat the old readings by a margin,
as it is fitted to that recording's speaker and neighbours too. A shortened one need not, but most recordings must take
it: any sign is sometimes slurred, and short variants would fit into anything.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from autolex.acoustic.base import search_scores
from autolex.alignment.aligner import BEAMS, Aligner
from autolex.base.config import Amount, Count, Share
from autolex.features.dataset import Dataset, Shard, Span
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.fsa import FINAL, Fsa
from autolex.graphs.grammar import grammar
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import Lexicon, Pronunciation, Variants
from autolex.model.system import System
from autolex.pronunciation.by_letter import chosen_readings, letter_lexicon, letter_of

_MAX_RECORDINGS = 12  # of a sign, that propose a reading
_MOST = 0.5  # of a sign's recordings
_PRIOR_USES = 2.0  # weight of the classes' readings in a sign's probabilities


@dataclass(frozen=True)
class EarConfig:
    min_uses: Count
    min_share: Share
    margin: Amount
    unit_penalty: Amount


def readings_by_ear(
    system: System, readings: Lexicon, onsets: Collection[str], data: Dataset, config: EarConfig, runtime: Runtime
) -> Lexicon:
    """``system`` has units without context, and ``data`` the transcripts of ``spelled_out``."""
    times = Aligner(replace(system, lexicon=letter_lexicon(readings)), runtime).word_times(data)
    loop = _beat_loop(system, onsets, config.unit_penalty)
    heard = _recognised(system, loop, data, _proposers(times, config.min_uses), runtime)
    offers = {sign: _offers(readings.entries[sign], own, config) for sign, own in heard.items()}
    for least in (2, config.min_uses):  # strings that nearly agree first split their votes
        offered = {sign: {**offers.get(sign, {}), **own} for sign, own in readings.entries.items()}
        uses = chosen_readings(system, Lexicon(offered), data, runtime)
        offers = {sign: _taken(own, uses[sign], least) for sign, own in offers.items()}
    entries = {sign: _weighed(own, offers.get(sign, {}), uses[sign], config) for sign, own in readings.entries.items()}
    return Lexicon.from_counts(entries)


def _proposers(times: Mapping[str, list[Span]], min_uses: int) -> dict[str, list[Span]]:
    """By utterance, the recordings that are to propose: some of each frequent sign's, from all over the corpus."""
    by_sign = defaultdict(list)
    for id, spans in times.items():
        for word, start, end in spans:
            by_sign[letter_of(word)].append((id, Span(letter_of(word), start, end)))
    chosen = defaultdict(list)
    for own in by_sign.values():
        if len(own) >= min_uses:
            for id, span in own[:: math.ceil(len(own) / _MAX_RECORDINGS)]:
                chosen[id].append(span)
    return dict(chosen)


def _beat_loop(system: System, onsets: Collection[str], penalty: float) -> Fsa:
    """One unit or more, each at the penalty. Two onsets or two rhymes in a row pay it once more."""
    units = system.hmm.units[1:]
    lexicon = Lexicon({unit: {(unit,): 1.0} for unit in units}, dict.fromkeys(units, 0.0))
    start, after_onset, after_rhyme, final = range(4)
    arcs = [(after_onset, final, FINAL, 0.0), (after_rhyme, final, FINAL, 0.0)]
    for label, unit in enumerate(units, start=1):
        target = after_onset if unit in onsets else after_rhyme
        arcs += [(state, target, label, -penalty * (1 + (state == target))) for state in range(start, final)]
    return GraphCompiler(system.hmm, lexicon).compile(grammar(sorted(arcs), final + 1))


def _recognised(
    system: System, loop: Fsa, data: Dataset, spans: Mapping[str, list[Span]], runtime: Runtime
) -> dict[str, list[Pronunciation]]:
    heard = defaultdict(list)
    work = partial(_recognise_shard, system, loop, spans, runtime)
    for sign, units in chain.from_iterable(runtime.jobs.map(work, data.shards)):
        heard[sign].append(units)
    return heard


def _recognise_shard(
    system: System, loop: Fsa, spans: Mapping[str, list[Span]], runtime: Runtime, shard: Shard
) -> list[tuple[str, Pronunciation]]:
    signs = []
    scores = []
    for utterance, features in zip(shard.utterances, shard.arrays(), strict=True):
        for sign, start, end in spans.get(utterance.id, ()):
            signs.append(sign)
            scores.append(search_scores(system.acoustic, features[start:end]))
    paths = runtime.engine.best_paths([loop] * len(scores), scores, BEAMS[0]) if scores else []
    return [
        (sign, tuple(chain(*Alignment.of(loop, path).pronunciations(system.hmm))))
        for sign, path in zip(signs, paths, strict=True)
        if path
    ]


def _offers(old: Variants, heard: list[Pronunciation], config: EarConfig) -> Variants:
    """The new readings, with their weights beside the old ones'."""
    best = next(iter(old))
    offers = {units: math.exp(-config.margin - config.unit_penalty * max(0, len(units) - len(best))) for units in heard}
    offers.update(dict.fromkeys(_shortened(old), math.exp(-config.unit_penalty)))
    return {units: weight for units, weight in offers.items() if units not in old}


def _taken(offers: Variants, uses: Counter[Pronunciation], least: int) -> Variants:
    """Weighed by their shares. A beat that no reading has fits either neighbour, and so goes to the steadier one."""
    return {units: weight * uses[units] / uses.total() for units, weight in offers.items() if uses[units] >= least}


def _shortened(readings: Variants) -> list[Pronunciation]:
    """The best reading less each of its units."""
    best = next(iter(readings))
    return [best[:place] + best[place + 1 :] for place in range(len(best))]


def _weighed(old: Variants, offers: Variants, uses: Counter[Pronunciation], config: EarConfig) -> Variants:
    """A sign without a new reading keeps the classes' probabilities, which know its neighbours and its parts."""
    shorter = _shortened(old)
    shares = {units: _MOST if units in shorter else config.min_share for units in offers}
    new = {units: float(uses[units]) for units, share in shares.items() if uses[units] >= share * uses.total()}
    if not new:
        return old
    weights = {**new, **{units: uses[units] + _PRIOR_USES * share for units, share in old.items()}}
    return {units: weight for units, weight in weights.items() if weight >= config.min_share * max(weights.values())}
