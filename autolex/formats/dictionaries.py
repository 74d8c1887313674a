"""Kaldi's ``dict`` folder and the Montreal Forced Aligner's dictionary.

Both give a word's likeliest variant the probability 1. Word pieces are left out. A word or unit with a name that
either toolkit reserves is renamed, the same way in both.
"""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from autolex.base.errors import some
from autolex.base.files import write_lines
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.lang.pieces import is_piece

log = logging.getLogger(__name__)
_SILENCE = "sil"
_NOISE = "spn"
_UNKNOWN = "<unk>"
_RESERVED_WORD = re.compile(r"^(?=\\|#nonterm|(<eps>|<unk>|</?s>|#\d+)$)")
_RESERVED_UNIT = re.compile(rf"^(?=[#\d]|(<eps>|{_SILENCE}|{_NOISE})$)")  # MFA takes a number for a probability
_POSITION_MARK = re.compile(r"(?<=_[BESI])$")
_LEAST_IN_MFA = 0.01


def write_kaldi_dict(folder: Path, lexicon: Lexicon) -> None:
    """For ``utils/prepare_lang.sh FOLDER '<unk>' …``."""
    rows = list(_rows(lexicon, folder))
    write_lines(folder / "nonsilence_phones.txt", sorted({unit for _, _, units in rows for unit in units.split()}))
    write_lines(folder / "silence_phones.txt", [_SILENCE, _NOISE])
    write_lines(folder / "optional_silence.txt", [_SILENCE])
    write_lines(folder / "extra_questions.txt", [])
    rows.insert(0, (_UNKNOWN, 1.0, _NOISE))
    write_lines(folder / "lexicon.txt", (f"{word} {units}" for word, _, units in rows))
    write_lines(folder / "lexiconp.txt", (f"{word} {max(p, 1e-6):.6f} {units}" for word, p, units in rows))


def write_mfa_dictionary(path: Path, lexicon: Lexicon) -> None:
    write_lines(path, (f"{word}\t{max(p, _LEAST_IN_MFA):.4f}\t{units}" for word, p, units in _rows(lexicon, path)))


def write_homophones(path: Path, groups: Mapping[Pronunciation, Sequence[str]], lexicon: Lexicon) -> None:
    """A reading, a tab and its signs on each line. The units have the names that they get in the lexicon's export."""
    names = _unit_names(lexicon.units)
    readings = (" ".join(names.get(unit, unit) for unit in units) for units in groups)
    write_lines(path, (f"{units}\t{' '.join(signs)}" for units, signs in zip(readings, groups.values(), strict=True)))


def _rows(lexicon: Lexicon, out: Path) -> Iterator[tuple[str, float, str]]:
    names = _unit_names(lexicon.units)
    if renamed := [f"{unit} as {name}" for unit, name in names.items() if name != unit]:
        log.info("%s: units with reserved names are renamed: %s", out.name, some(renamed))
    for word, variants in lexicon.entries.items():
        if not is_piece(word):
            for units, probability in variants.items():
                share = probability / max(variants.values())
                yield _RESERVED_WORD.sub(r"\\", word), share, " ".join(names[unit] for unit in units)


def _unit_names(units: list[str]) -> dict[str, str]:
    names = {}
    taken = set(units)
    for unit in units:
        name = _POSITION_MARK.sub("_", _RESERVED_UNIT.sub("u", unit))
        while name != unit and name in taken:
            name += "_"
        names[unit] = name
        taken.add(name)
    return names
