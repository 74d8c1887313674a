"""The vowels that a script leaves out, as Arabic, Persian and Hebrew do.

A letter of such a script lasts as long as two phones, and one spelling stands for several words. So the vowels are
found in each recording, not in each word. A letter is read as a unit of its own, with or without a *vowel* after it.

1. A flat start has one vowel, after every letter. Its recordings are then clustered into several.
2. Forced alignment chooses a reading each time that a letter is said, and the units and the readings' probabilities are
   estimated again, for a few rounds.
3. A word's variants are those that its recordings have taken, and a few that its letters make likely.

Nothing but their place makes these units vowels: they are whatever the letters have in common after them.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

import numpy as np

from autolex.acoustic.gmm import expand
from autolex.acoustic.sharing import cluster_moments
from autolex.alignment.aligner import Aligner
from autolex.base.config import Amount, Count, Share
from autolex.features.dataset import Span, Utterance
from autolex.graphs.paths import Alignment
from autolex.lang.g2p import LetterG2p, SignG2p
from autolex.lang.hmm import SILENCE_STATES, Hmm
from autolex.lang.lexicon import Lexicon, Pronunciation, Variants
from autolex.model.system import System
from autolex.pronunciation.by_letter import chosen_readings, letter_lexicon, spelled_out
from autolex.pronunciation.variants import require_g2p
from autolex.training.em import Trainer
from autolex.training.noises import flat_start_with_noises

_STATES = 3  # of a unit
_MIXTURES = 4
_FLAT_MINUTES = 30
_PRIOR_POWER = 3  # of the readings' probabilities in an alignment, whose frames are not independent
_UNHEARD_USES = 0.1  # added to each reading's
_ADDED_VARIANCE = 3  # times that of all vowels, so that no cluster wins by being narrow


@dataclass(frozen=True)
class VowelsConfig:
    count: Count
    minutes: Amount
    rounds: Count
    max_variants: Count
    prior_uses: Amount
    min_probability: Share


def may_hide_vowels(letters: System) -> bool:
    """Whether its letters last so long that they were given more states than a phone has."""
    return len(letters.hmm.states(require_g2p(letters).letters[0])) > _STATES


def learn_vowels(letters: System, config: VowelsConfig, trainer: Trainer) -> System:
    """From a system of letters to one of letters and vowels, without context."""
    spelling = require_g2p(letters)
    runtime = trainer.runtime
    vowels = _names(spelling, config.count)
    part = trainer.on(spelled_out(trainer.data.at_most(config.minutes), spelling))
    readings = _even_readings(spelling, vowels)
    hmm = Hmm.context_free(dict.fromkeys(readings.units, _STATES))
    labels = _first_labels(_with_one_vowel(spelling, vowels[0], part), hmm, vowels, part)
    system = part.from_labels(hmm, letter_lexicon(readings), labels, _MIXTURES)
    for _ in range(config.rounds):
        system = part.train(system, 1)
        uses = chosen_readings(system, _sharpened(readings), part.data, runtime)
        counts = {c: {units: uses[c][units] + _UNHEARD_USES for units in own} for c, own in readings.entries.items()}
        readings = Lexicon.from_counts(counts)
        system = replace(system, lexicon=letter_lexicon(_sharpened(readings)))
    g2p = SignG2p(spelling.letters, readings, config.min_probability, orthography=spelling.orthography)
    heard = runtime.checkpoints.once("vowels", partial(_heard_words, system, spelling, trainer))
    expected = g2p.variants(trainer.data.vocabulary)
    lexicon = Lexicon.from_counts({word: _variants(heard.get(word, {}), own, config) for word, own in expected.items()})
    return replace(system, lexicon=lexicon, weights=letters.weights, g2p=g2p)


def _names(spelling: LetterG2p, count: int) -> list[str]:
    """V1, V2 and so on, unless a profile has such letters."""
    stem = "V"
    while any(f"{stem}{number + 1}" in spelling.letters for number in range(count)):
        stem += "V"
    return [f"{stem}{number + 1}" for number in range(count)]


def _even_readings(spelling: LetterG2p, vowels: list[str]) -> Lexicon:
    endings = [(), *((vowel,) for vowel in vowels)]
    return Lexicon.from_pairs((letter, (letter, *ending)) for letter in spelling.letters for ending in endings)


def _sharpened(readings: Lexicon) -> Lexicon:
    relative = readings.relative_to_best().entries
    return Lexicon({letter: {units: p**_PRIOR_POWER for units, p in own.items()} for letter, own in relative.items()})


def _with_one_vowel(spelling: LetterG2p, vowel: str, trainer: Trainer) -> System:
    """At first every letter must have it, or the letters' own units would learn the vowels."""
    always = Lexicon.from_pairs((letter, (letter, vowel)) for letter in spelling.letters)
    part = trainer.on(trainer.data.at_most(_FLAT_MINUTES))
    hmm = Hmm.context_free(dict.fromkeys(always.units, _STATES))
    system = flat_start_with_noises(hmm, letter_lexicon(always), part)
    system = part.split_mixtures(system, [_MIXTURES // 2, _MIXTURES])
    return part.train(replace(system, lexicon=letter_lexicon(_even_readings(spelling, [vowel]))), 1)


def _first_labels(start: System, hmm: Hmm, vowels: list[str], trainer: Trainer) -> dict[str, np.ndarray]:
    """Pdfs of ``hmm`` for the frames as ``start`` aligns them, with each of its vowels in a cluster."""
    found = Aligner(start, trainer.runtime).each(trainer.data, partial(_vowel_sounds, start.hmm, vowels[0]))
    sounds = np.concatenate([own for _, own in found.values()])
    clusters = iter(_clustered(sounds, len(vowels), trainer.floor))

    def pdfs(span: Span) -> np.ndarray:
        states = hmm.states(vowels[next(clusters)] if span.label == vowels[0] else span.label)
        return states[np.arange(span.end - span.start) * len(states) // (span.end - span.start)]

    return {id: np.concatenate([pdfs(span) for span in spans]) for id, (spans, _) in found.items()}


def _vowel_sounds(hmm: Hmm, vowel: str, utterance: Utterance, alignment: Alignment) -> tuple[list[Span], np.ndarray]:
    """Its units, and (vowels, dim) each vowel's mean, less what all its speech has from the voice and the room."""
    spans = alignment.units(hmm)
    features = utterance.features
    speech = features[alignment.pdfs >= SILENCE_STATES]
    means = [features[start:end].mean(axis=0) - speech.mean(axis=0) for label, start, end in spans if label == vowel]
    return spans, np.reshape(means, (-1, features.shape[1]))


def _clustered(sounds: np.ndarray, count: int, floor: np.ndarray) -> list[int]:
    if not len(sounds):
        return []
    moments = expand(sounds)
    moments[:, 1 + sounds.shape[1] :] += _ADDED_VARIANCE * sounds.var(axis=0)
    return cluster_moments(moments, np.zeros(len(sounds), int), count, floor).tolist()


def _heard_words(system: System, spelling: LetterG2p, trainer: Trainer) -> dict[str, Counter[Pronunciation]]:
    """How often each word is said in each way, when each of its letters is free to choose."""
    aligner = Aligner(system, trainer.runtime)
    found = aligner.each(spelled_out(trainer.data, spelling), lambda _, own: own.pronunciations(system.hmm))
    counts: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    for utterance in (utterance for utterance in trainer.data if utterance.id in found):
        readings = iter(found[utterance.id])
        for word in utterance.words:
            counts[word][tuple(chain(*islice(readings, len(spelling.spell(word)))))] += 1
    return dict(counts)


def _variants(heard: Mapping[Pronunciation, int], expected: Variants, config: VowelsConfig) -> Variants:
    weights = {
        units: heard.get(units, 0) + config.prior_uses * expected.get(units, 0) for units in {**expected, **heard}
    }
    best = sorted(weights, key=weights.__getitem__, reverse=True)[: config.max_variants]
    return {units: weights[units] for units in best if weights[units] >= config.min_probability * weights[best[0]]}
