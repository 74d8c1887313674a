"""A user's entries in place of learned ones."""

import logging
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.lang.lexicon import read_lexicon
from autolex.lang.orthography import PLAIN, Orthography
from autolex.model.system import System

log = logging.getLogger(__name__)


def with_corrections(
    system: System, path: Path, vocabulary: Collection[str], orthography: Orthography = PLAIN
) -> System:
    """Each word of the file gets the file's variants and no others. ``vocabulary`` is the language model's."""
    corrections = read_lexicon(path)
    units = set(system.hmm.units[1:])
    for word, variant in corrections.pairs():
        if unknown := [unit for unit in variant if unit not in units]:
            raise AutolexError(f"{path}: {word}: the model has no unit {some(unknown)}; lexicon.txt shows its units")
    known = {*vocabulary, *system.lexicon.entries}
    by_form = {orthography.folded(word): word for word in sorted(known)}
    entries = dict(system.lexicon.entries)
    for word, variants in corrections.entries.items():
        entries[word if word in known else by_form.get(orthography.folded(word), orthography.folded(word))] = variants
    if new := sorted(entries.keys() - known):
        log.warning("%s: recognised only if a transcript or the extra text has them: %s", path, some(new))
    return replace(system, lexicon=replace(system.lexicon, entries=dict(sorted(entries.items()))))
