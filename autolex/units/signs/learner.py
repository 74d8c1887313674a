"""The loop: the beats are sorted into classes, models of those are trained, and their alignment cuts the beats anew."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count, Share
from autolex.features.dataset import Dataset, Utterance
from autolex.graphs.fsa import SELF_LOOP
from autolex.graphs.paths import Alignment
from autolex.lang.g2p import LetterG2p, SignG2p
from autolex.lang.hmm import NUM_POSITIONS, SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.pronunciation.by_letter import letter_lexicon, letter_of, spelled_out
from autolex.pronunciation.variants import require_g2p
from autolex.training.em import Trainer
from autolex.units.signs.beats import Cuts, describe
from autolex.units.signs.by_ear import EarConfig, readings_by_ear
from autolex.units.signs.factors import Factors, FactorsConfig, find_factors
from autolex.units.signs.lengths import count_beats
from autolex.units.signs.readings import Readings, Script, read_signs

log = logging.getLogger(__name__)
_ALIGNMENTS = 2  # that train the units in each round
_ONSET_SHARE = 0.4  # of a beat's states, before there are units
_ENOUGH_RECORDINGS = 8  # of a sign in the sample


@dataclass(frozen=True)
class SignsConfig:
    minutes: Amount
    rounds: Count
    unit_states: tuple[Count, ...]
    max_readings: Count
    min_probability: Share
    factors: FactorsConfig
    by_ear: EarConfig


@dataclass(frozen=True, eq=False)
class Estimate:
    factors: Factors
    readings: Readings | None = None
    system: System | None = None  # of the units, for the transcripts of ``spelled_out``


def learn_signs(
    letters: System, pitch: Mapping[str, np.ndarray] | None, config: SignsConfig, trainer: Trainer
) -> System:
    """From a system whose units are the signs to single Gaussians of shared units, without context.

    ``pitch`` has each utterance's (frames,) log pitch, if the features have that.
    """
    spelling = require_g2p(letters)
    runtime = trainer.runtime
    data = _sample(trainer.data, spelling, config.minutes)
    alignments = Aligner(letters, runtime).align(data)
    script = _script(letters.hmm, alignments)
    learner = _Learner(script, pitch, config, trainer.on(spelled_out(data, spelling)))

    def advance(number: int, estimate: Estimate) -> Estimate:
        if estimate.system is None:
            cuts = {id: _first_cuts(alignment, script) for id, alignment in alignments.items()}
        else:
            cuts = learner.cuts(estimate.system)
        estimate = learner.estimate(cuts, estimate.factors)
        log.info("round %d of %d: %d onsets, %d rhymes, %d tones", number + 1, config.rounds, *estimate.factors.sizes)
        return estimate

    start = Estimate(Factors.unknown(len(script.owners)))
    estimate = runtime.checkpoints.repeat("signs", config.rounds, start, advance)
    assert estimate.system and estimate.readings
    given = estimate.system, estimate.readings.lexicon, estimate.readings.onsets, learner.trainer.data
    readings = runtime.checkpoints.once("ear", partial(readings_by_ear, *given, config.by_ear, runtime))
    g2p = SignG2p(spelling.letters, readings, config.min_probability, orthography=spelling.orthography)
    lexicon = Lexicon(g2p.variants(trainer.data.vocabulary))
    return replace(estimate.system, lexicon=lexicon, weights=letters.weights, g2p=g2p)


def _sample(data: Dataset, spelling: LetterG2p, minutes: float) -> Dataset:
    """About so many minutes, and the utterances of the signs that those have too few of."""

    def signs(utterance: Utterance) -> list[str]:
        return [sign for word in utterance.words for sign in spelling.spell(word)]

    part = data.at_most(minutes)
    chosen = {utterance.id for utterance in part}
    counts = Counter(sign for utterance in part for sign in signs(utterance))
    for utterance in data:
        if utterance.id not in chosen and any(counts[sign] < _ENOUGH_RECORDINGS for sign in signs(utterance)):
            chosen.add(utterance.id)
            counts.update(signs(utterance))
    return Dataset(utterance for utterance in data if utterance.id in chosen and utterance.words)


def _script(hmm: Hmm, alignments: Mapping[str, Alignment]) -> Script:
    rows = []
    for number, alignment in enumerate(alignments.values()):
        tokens, bounds = alignment.tokens()
        units = tokens // NUM_POSITIONS
        columns = units - 1, np.diff(bounds), np.full(len(units), number), np.append(units[1:], 0) == 0
        rows.append(np.column_stack(columns)[units > 0])
    signs, frames, utterances, before_pause = np.concatenate(rows).T
    lengths = count_beats(signs, frames, utterances, before_pause, len(hmm.units) - 1)
    log.info("of %d signs, %d last longer than one beat", len(lengths), np.count_nonzero(lengths > 1))
    return Script(hmm.units[1:], lengths)


def _first_cuts(alignment: Alignment, script: Script) -> Cuts:
    """From an alignment of whole signs, whose beats share their states evenly."""
    tokens, bounds = alignment.tokens()
    spoken = tokens > 0
    signs = tokens[spoken] // NUM_POSITIONS - 1
    changes = np.append(np.flatnonzero(alignment.marks != SELF_LOOP), len(alignment.marks))
    first_states = np.searchsorted(changes, bounds)
    lengths = script.lengths[signs]
    beats = script.beats_of(signs)
    places = beats - np.repeat(script.first_beat[signs], lengths)
    shares = (places[:, None] + [0, _ONSET_SHARE, 1]) / np.repeat(lengths, lengths)[:, None]
    first = np.repeat(first_states[:-1][spoken], lengths)[:, None]
    count = np.repeat(np.diff(first_states)[spoken], lengths)[:, None]
    return Cuts(beats, np.interp(first + shares * count, np.arange(len(changes)), changes))


@dataclass(frozen=True, eq=False)
class _Learner:
    script: Script
    pitch: Mapping[str, np.ndarray] | None
    config: SignsConfig
    trainer: Trainer  # whose transcripts are in signs

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {sign: number for number, sign in enumerate(self.script.signs)}

    def cuts(self, system: System) -> dict[str, Cuts]:
        def of(utterance: Utterance, alignment: Alignment) -> Cuts:
            tokens, bounds = alignment.tokens()
            starts = bounds[:-1][tokens > 0]
            ends = bounds[1:][tokens > 0]
            beats = self.script.beats_of(np.array([self._numbers[letter_of(word)] for word in utterance.words]))
            return Cuts(beats, np.column_stack([starts[::2], starts[1::2], ends[1::2]]).astype(float))

        return Aligner(system, self.trainer.runtime).each(self.trainer.data, of)

    def estimate(self, cuts: Mapping[str, Cuts], factors: Factors) -> Estimate:
        config = self.config
        recordings = describe(self.trainer.data, cuts, self.pitch, self.trainer.runtime.jobs)
        factors = find_factors(recordings, factors, config.factors)
        counts = np.bincount(recordings.beats, minlength=len(self.script.owners))
        readings = read_signs(self.script, factors, counts, config.max_readings, config.min_probability)
        hmm = _unit_hmm(readings, cuts, config.unit_states)
        labels = {u.id: _labels(u, cuts[u.id], readings.lexicon, hmm) for u in self.trainer.data if u.id in cuts}
        system = self.trainer.from_labels(hmm, letter_lexicon(readings.lexicon), labels)
        return Estimate(factors, readings, self.trainer.train(system, _ALIGNMENTS))


def _unit_hmm(readings: Readings, cuts: Mapping[str, Cuts], sizes: Sequence[int]) -> Hmm:
    """Onsets get the most states that leave them two frames for each, and so do rhymes."""
    frames = np.diff(np.concatenate([own.edges for own in cuts.values()])).mean(axis=0)
    onset, rhyme = (max([min(sizes), *(size for size in sizes if 2 * size <= own)]) for own in frames)
    return Hmm.context_free({unit: onset if unit in readings.onsets else rhyme for unit in readings.lexicon.units})


def _labels(utterance: Utterance, cuts: Cuts, readings: Lexicon, hmm: Hmm) -> np.ndarray:
    """(frames,) pdfs: each unit of the best readings spread evenly over its cut, and silence over the rest."""
    units = iter([unit for word in utterance.words for unit in next(iter(readings.entries[letter_of(word)]))])
    labels: list[np.ndarray] = []
    done = 0
    for edges in [*cuts.edges.round().astype(int).tolist(), [utterance.num_frames]]:
        for place, end in enumerate(edges):
            states = hmm.states(next(units) if place else SILENCE)
            labels.append(states[np.arange(end - done) * len(states) // max(end - done, 1)])
            done = end
    return np.concatenate(labels)
