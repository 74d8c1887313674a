"""The loop: units are split and merged again, and in between the G2P, the sounds and the readings are updated."""

import logging
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Natural, Share
from autolex.lang.g2p import LearnedG2p, LetterG2p, likely_variants, spelling_groups
from autolex.lang.hmm import SILENCE, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.pronunciation.variants import require_g2p
from autolex.training.em import Trainer
from autolex.units.phones.inventory import merged_units, split_units
from autolex.units.phones.joining import join_pairs
from autolex.units.phones.proposals import propose
from autolex.units.phones.readings import STATES, Readings, Recordings, from_letters
from autolex.units.phones.search import Options, SearchConfig, read_again
from autolex.units.phones.sounds import Sounds, sample_segments

if TYPE_CHECKING:
    from autolex.pronunciation.g2p_training import G2pTrainer

log = logging.getLogger(__name__)
_AMPLE_SLOTS = 25_000
_FULL_WEIGHT = 12  # recordings of a word, beyond which it has no more weight in the G2P
_FIRST_EPOCHS = 2.0  # of the G2P, for a new inventory
_EPOCHS = 0.7  # for each search
_FINAL_EPOCHS = 12.0
_FLATTENING = 0.5  # power of a word's posteriors. They are too sure, as its recordings have shaped the G2P and units


@dataclass(frozen=True)
class PhonesConfig:
    minutes: Amount
    rounds: Natural
    extra_units: Natural
    trial_units: Natural
    joining_loss: Amount
    reach: Natural
    min_probability: Share
    search: SearchConfig

    def sized_for(self, slots: int) -> "PhonesConfig":
        """A small vocabulary bears out fewer distinctions."""
        share = min(1, slots / _AMPLE_SLOTS)
        extra = round(share**0.75 * self.extra_units)
        trial = round(share**0.5 * self.trial_units)
        return replace(self, extra_units=extra, trial_units=trial)

    def extra_units_after(self, number: int) -> int:
        """The first round has over half of them, and the last has all."""
        return round(self.extra_units * (self.rounds + number) / (2 * self.rounds))


@dataclass(frozen=True, eq=False)
class Estimate:
    readings: Readings
    posteriors: np.ndarray  # (slots, PLACES, units)

    @classmethod
    def certain(cls, readings: Readings) -> "Estimate":
        return cls(readings, np.eye(readings.num_units, dtype=np.float32)[readings.units])

    @property
    def num_units(self) -> int:
        return self.posteriors.shape[2]

    def mapped(self, targets: np.ndarray) -> "Estimate":
        """Unit ``i`` becomes ``targets[i]``."""
        sums = np.eye(targets.max() + 1, dtype=np.float32)[targets]
        return Estimate(Readings(targets[self.readings.units], self.readings.starts), self.posteriors @ sums)

    def without_unused_units(self) -> "Estimate":
        posteriors = self.posteriors[:, :, np.unique(self.readings.units)]
        posteriors /= np.maximum(posteriors.sum(axis=2, keepdims=True), 1e-9)
        return Estimate(self.readings.renumbered(), posteriors)


def learn_phones(letters: System, config: PhonesConfig, trainer: Trainer) -> System:
    """From a system of letters to single Gaussians of the new units, without context."""
    data = trainer.data.at_most(config.minutes)
    runtime = trainer.runtime
    spelling = require_g2p(letters)
    recordings, readings = from_letters(data, Aligner(letters, runtime).align(data), spelling)
    config = config.sized_for(len(recordings.letters))

    def learner(number: int) -> _Learner:
        return _Learner(recordings, spelling, config, runtime.rng(number))

    def advance(number: int, estimate: Estimate) -> Estimate:
        if number == 0:
            return Estimate.certain(learner(0).joined(estimate.readings))
        size = readings.num_units + config.extra_units_after(number)
        estimate = learner(number).split_and_merged(estimate.readings, size, last=number == config.rounds)
        silent = 100 * (estimate.readings.units[1:, 0] == 0).mean()
        log.info(
            "round %d of %d: %d units, %.0f%% silent letters", number, config.rounds, estimate.num_units - 1, silent
        )
        return estimate

    estimate = runtime.checkpoints.repeat("readings", config.rounds + 1, Estimate.certain(readings), advance)
    system = runtime.checkpoints.once("g2p", lambda: learner(config.rounds + 1).system(estimate))
    return replace(system, weights=letters.weights).with_words(trainer.data.vocabulary)


@dataclass(frozen=True, eq=False)
class _Learner:
    recordings: Recordings
    spelling: LetterG2p
    config: PhonesConfig
    rng: np.random.Generator

    def joined(self, readings: Readings) -> Readings:
        readings = self._realigned(readings)
        sounds = self._sounds(Estimate.certain(readings))
        return self._realigned(join_pairs(self.recordings, readings, sounds, self.config.joining_loss))

    def split_and_merged(self, readings: Readings, size: int, last: bool) -> Estimate:
        segments = sample_segments(self.recordings, readings, self.rng)
        spare = self.config.trial_units
        estimate = self._searched(Estimate.certain(split_units(self.recordings, readings, segments, size + spare)), 3)
        estimate = self._searched(self._merged(estimate, size + spare // 2), 1)
        return self._searched(self._merged(estimate, size), 4 if last else 2)

    def _sounds(self, estimate: Estimate) -> Sounds:
        return Sounds.of(sample_segments(self.recordings, estimate.readings, self.rng), estimate.num_units)

    def _realigned(self, readings: Readings) -> Readings:
        for parity in (0, 1):
            given = Options.unchanged(readings), self._sounds(Estimate.certain(readings)).tables(), self.config.search
            readings, _ = read_again(self.recordings, readings, *given, parity, self.rng)
        return readings

    def _merged(self, estimate: Estimate, size: int) -> Estimate:
        while estimate.num_units > size:
            estimate = estimate.mapped(merged_units(self.recordings, estimate.readings, self._sounds(estimate), size))
        return estimate

    def _new_g2p(self, num_units: int) -> "G2pTrainer":
        """A network that went on from round to round would learn each word's first reading by heart."""
        from autolex.pronunciation.g2p_training import G2pTrainer  # it imports torch

        windows = np.pad(self.spelling.windows(self.recordings.words, self.config.reach), ((1, 0), (0, 0)))
        weights = np.sqrt(np.minimum(self.recordings.uses, _FULL_WEIGHT)) * (self.recordings.letters > 0)
        return G2pTrainer(windows, weights, len(self.spelling.letters), num_units, self.rng)

    def _searched(self, estimate: Estimate, passes: int) -> Estimate:
        g2p = self._new_g2p(estimate.num_units)
        parity = int(self.rng.integers(2))
        for number in range(passes):
            g2p.train(estimate.posteriors, _EPOCHS if number else _FIRST_EPOCHS)
            segments = sample_segments(self.recordings, estimate.readings, self.rng)
            sounds = Sounds.of(segments, estimate.num_units)
            options = propose(estimate.readings, g2p.probabilities(), segments, sounds, self.rng)
            given = options, sounds.tables(), self.config.search
            estimate = Estimate(
                *read_again(self.recordings, estimate.readings, *given, (parity + number) % 2, self.rng)
            )
        return estimate.without_unused_units()

    def system(self, estimate: Estimate) -> System:
        names = unit_names(self.recordings, estimate.readings, self.spelling)
        least = self.config.min_probability
        network = self._new_g2p(estimate.num_units)
        network.train(estimate.posteriors, _FINAL_EPOCHS, with_pieces=True)
        g2p = LearnedG2p(
            self.spelling.letters, tuple(names), network.exported(), least, orthography=self.spelling.orthography
        )
        posteriors = self.recordings.by_word(estimate.posteriors**_FLATTENING)
        lexicon = Lexicon.from_counts({word: likely_variants(own, names, least) for word, own in posteriors.items()})
        sounds = self._sounds(estimate)
        means = sounds.means.reshape(-1, len(sounds.variance))
        gmm = Gmm.single(means, np.tile(sounds.variance, (len(means), 1)))
        return System(Hmm.context_free(dict.fromkeys(names, STATES)), lexicon, gmm, g2p=g2p)


def unit_names(recordings: Recordings, readings: Readings, g2p: LetterG2p) -> list[str]:
    """For all but the pause: the unit's commonest spelling, and its rank by use if others have that too."""
    spellings: dict[int, Counter[str]] = defaultdict(Counter)
    for word, reading in recordings.by_word(readings.units).items():
        for group in spelling_groups(g2p.spell(word), reading):
            for unit in group.units:
                spellings[unit][group.spelling] += 1
    sharing = defaultdict(list)
    for unit in sorted(spellings, key=lambda unit: -spellings[unit].total()):
        sharing[spellings[unit].most_common(1)[0][0]].append(unit)
    names = {0: SILENCE}
    for spelling, units in sharing.items():
        for number, unit in enumerate(units, start=1):
            name = spelling if len(units) == 1 else f"{spelling}{number}"
            while name in names.values():
                name += "_"
            names[unit] = name
    return [names[unit] for unit in range(1, len(names))]
