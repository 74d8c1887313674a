"""A user's entries in place of learned ones: with the sounds that they add, and spread to like words."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from autolex.base.errors import AutolexError, some
from autolex.lang.hmm import SILENCE
from autolex.lang.lexicon import Lexicon, Pronunciation, Variants, read_lexicon
from autolex.lang.orthography import Orthography
from autolex.lang.rewrites import learn_rewrites, rewritten
from autolex.lang.unit_names import units_named
from autolex.model.system import System
from autolex.pronunciation.new_units import with_new_unit
from autolex.pronunciation.variants import require_g2p
from autolex.training.em import Trainer

log = logging.getLogger(__name__)
Corrections = dict[str, Variants]


def read_corrections(
    path: Path, system: System, vocabulary: Collection[str], orthography: Orthography, names: Mapping[str, str]
) -> Corrections:
    """In the system's spelling. ``vocabulary`` is the language model's. The file may call units by their ``names``."""
    known = {*vocabulary, *system.lexicon.entries}
    by_form = {orthography.folded(word): word for word in sorted(known)}
    corrections: Corrections = {}
    doubts: list[str] = []
    entries = read_lexicon(path, doubts=doubts).entries
    for doubt in doubts:
        log.warning("%s: %s", path, doubt)
    if not entries:
        raise AutolexError(f"{path}: no line begins with a single word; write the word first, and then its units")
    for typed, variants in entries.items():
        word = typed if typed in known else by_form.get(orthography.folded(typed), orthography.folded(typed))
        usual = require_g2p(system).pronounce(word)
        own = corrections.setdefault(word, {})
        for sounds, probability in variants.items():
            if SILENCE in sounds:
                raise AutolexError(f"{path}: {typed}: {SILENCE} stands for a pause, and cannot be part of a word")
            own[units_named(sounds, names, system.hmm.units, usual)] = probability
    if new := sorted(corrections.keys() - known):
        log.warning("%s: recognised only if a transcript or the extra text has them: %s", path, some(new))
    return Lexicon.from_counts(corrections).entries


def train_with_corrections(system: System, corrections: Corrections, path: Path, trainer: Trainer) -> System:
    """The corrected words get the given variants and no others. Like words get a further one.

    Those are trained with their likeliest variant alone. In alignment the old one would win, as the model knows it.
    """
    spoken = set(trainer.data.vocabulary)
    corrected = with_corrections(with_new_sounds(system, corrections, spoken, path), corrections)
    before = system.lexicon.entries
    entries = corrected.lexicon.entries
    like = {word for word in before.keys() - corrections.keys() if entries[word].keys() != before[word].keys()}
    if rules := require_g2p(corrected).rewrites:
        log.info("the corrections spread as %s, to like words: %s", some(rules), some(sorted(like)) or "none yet")
    likeliest = {word: {next(iter(entries[word])): 1.0} for word in like}
    trained = replace(corrected, lexicon=replace(corrected.lexicon, entries=entries | likeliest))
    return replace(trainer.train(trained, trainer.config.passes), lexicon=corrected.lexicon)


def with_new_sounds(system: System, corrections: Corrections, spoken: Collection[str], path: Path) -> System:
    """A unit for each. It is learned from the ``spoken`` words, and starts as the unit that it replaces in one."""
    pairs = sorted(Lexicon(corrections).pairs(), key=lambda pair: pair[0] not in spoken)
    for word, sounds in pairs:
        for place, sound in enumerate(sounds):
            if sound in system.hmm.unit_id:
                continue
            if word not in spoken:
                cause = f"the model has no unit {sound}, and cannot learn one, as no training word is given that sound"
                raise AutolexError(f"{path}: {word}: {cause}; lexicon.txt shows its units")
            usual = require_g2p(system).pronounce(word)
            old_place = _place_in(usual, sounds, place)
            log.warning("%s: %s: %s is a new unit, which starts as %s", path, word, sound, usual[old_place])
            system = with_new_unit(system, sound, usual, old_place)
    return system


def _place_in(old: Pronunciation, new: Pronunciation, place: int) -> int:
    """Of the old unit that the new one at that place replaces, or follows."""
    step = next(step for step in Levenshtein.opcodes(old, new) if step.dest_start <= place < step.dest_end)
    return max(min(step.src_start + place - step.dest_start, step.src_end - 1), 0)


def with_corrections(system: System, corrections: Corrections) -> System:
    """In the lexicon, and as rules in the G2P, which the lexicon's other words follow too."""
    g2p = require_g2p(system)
    rules = learn_rewrites({word: g2p.pronounce(word) for word in corrections}, corrections)
    entries = {word: rewritten(word, variants, rules) for word, variants in system.lexicon.entries.items()}
    lexicon = replace(system.lexicon, entries=dict(sorted((entries | corrections).items())))
    return replace(system, lexicon=lexicon, g2p=replace(g2p, rewrites=rules))
