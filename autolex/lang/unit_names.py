"""A user's names for a model's units, such as symbols of the IPA."""

import csv
import logging
import unicodedata
from collections.abc import Collection, Mapping
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Pronunciation

log = logging.getLogger(__name__)
UNIT = "unit"  # the headings of a table of names
IPA = "ipa"
_MAX_BYTES = 2**24


def read_unit_names(path: Path, hmm: Hmm) -> dict[str, str]:
    """unit → name, from a table with those two headings, or from a unit and its name on each line."""
    by_form = {_composed(unit): unit for unit in hmm.units[1:]}
    names: dict[str, str] = {}
    unknown = []
    for unit, name in _rows(path):
        unit = unit if unit in by_form else unit.removeprefix("'")  # which keeps a spreadsheet from seeing a formula
        name = name[1:-1].strip() if len(name) > 2 and name[0] + name[-1] in ("//", "[]") else name
        if not name:
            continue
        if len(name.split()) > 1:
            raise AutolexError(f"{path}: the name {name!r} of {unit} has a blank; write it as one symbol")
        if unit not in by_form:
            unknown.append(unit)
        elif names.setdefault(by_form[unit], name) != name:
            raise AutolexError(f"{path}: the unit {unit} has two names")
    if not names:
        cause = f"the model has no unit {some(unknown)}" if unknown else f"no unit has a name in the column {IPA}"
        raise AutolexError(f"{path}: {cause}")
    if unknown:
        log.warning("%s: passed over, as the model has no such unit yet: %s", path, some(unknown))
    return names


def _rows(path: Path) -> list[tuple[str, str]]:
    lines = [line for line in _composed(read_text(path, limit=_MAX_BYTES)).split("\n") if line.strip()]
    for delimiter in ",;\t" if lines else "":
        try:
            headings, *rows = csv.reader(lines, delimiter=delimiter)
        except csv.Error as error:
            raise AutolexError(f"{path}: not a table: {error}") from error
        if {UNIT, IPA} <= set(headings := [heading.strip().lower() for heading in headings]):
            cells = (dict(zip(headings, map(str.strip, row), strict=False)) for row in rows)
            return [(row.get(UNIT, ""), row.get(IPA, "")) for row in cells]
    if odd := [line for line in lines if len(line.split()) != 2]:
        expected = f"a unit and its name on each line, or a table with the columns {UNIT} and {IPA}"
        raise AutolexError(f"{path}: expected {expected}, but found {odd[0][:60]!r}")
    return [(unit, name) for unit, name in map(str.split, lines)]


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def shown_names(hmm: Hmm, names: Mapping[str, str]) -> dict[str, str]:
    """For every unit. One that was learned by ear is called like the unit that it was cut from."""
    origins = [hmm.units[origin] for origin in hmm.context_unit]
    return {unit: names.get(unit) or names.get(own, own) for unit, own in zip(hmm.units, origins, strict=True)}


def units_named(
    sounds: Pronunciation, names: Mapping[str, str], units: Collection[str], usual: Pronunciation
) -> Pronunciation:
    """A sound is a name, or else a unit, or else stays as it is. Of units with one name, a ``usual`` one is meant."""
    by_name = {_composed(unit): unit for unit in units}
    by_name |= {names[unit]: unit for unit in [*reversed(list(names)), *usual] if unit in names}
    return tuple(by_name.get(_composed(sound), _composed(sound)) for sound in sounds)
