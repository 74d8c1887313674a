"""A dictionary for people: as tables for a spreadsheet, and as LIFT, which FieldWorks imports."""

import csv
import re
import uuid
import xml.etree.ElementTree as ET
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from autolex.base.files import write_lines, writing
from autolex.base.installation import __version__
from autolex.formats.xml_text import xml_text
from autolex.lang.lexicon import Pronunciation
from autolex.lang.unit_names import IPA, UNIT

AUDIO = "audio"  # the folder of the examples, beside the files
_EXAMPLE_WORDS = 5  # of a unit
_COLUMNS = "word count units ipa probability uses audio example speaker recording start"


@dataclass(frozen=True)
class Example:
    """A place where a word is said. Times are in seconds."""

    recording: Path
    start: float
    end: float
    speaker: str
    sentence: str
    file: str  # the name of its own sound file


@dataclass(frozen=True)
class Variant:
    units: Pronunciation
    ipa: str  # empty unless the units are named
    probability: float
    uses: int  # in the aligned recordings
    example: Example | None


@dataclass(frozen=True)
class Entry:
    word: str
    count: int  # in the transcripts
    variants: tuple[Variant, ...]  # the likeliest first


def write_entry_table(path: Path, entries: Sequence[Entry]) -> None:
    """A row for each variant."""

    def row(entry: Entry, variant: Variant) -> list[object]:
        cells = [entry.word, entry.count, " ".join(variant.units), variant.ipa, round(variant.probability, 3)]
        if (own := variant.example) is None:
            return [*cells, variant.uses, *[""] * 5]
        return [*cells, variant.uses, f"{AUDIO}/{own.file}", own.sentence, own.speaker, str(own.recording), own.start]

    _write_csv(path, [_COLUMNS.split(), *(row(entry, variant) for entry in entries for variant in entry.variants)])


def write_unit_table(path: Path, units: Sequence[str], names: Mapping[str, str], entries: Sequence[Entry]) -> None:
    """For the user to name the units in. Each has its count, and the commonest words that use it."""
    counts = Counter[str]()
    words = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: -entry.count):
        counts.update(unit for variant in entry.variants for unit in variant.units * variant.uses)
        for unit in dict.fromkeys(entry.variants[0].units):
            words[unit].append(entry.word)
    rows = [[unit, names.get(unit, ""), counts[unit], " ".join(words[unit][:_EXAMPLE_WORDS])] for unit in units]
    _write_csv(path, [[UNIT, IPA, "count", "words"], *rows])


def _write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Excel knows UTF-8 only by its mark."""
    with writing(path), path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows([as_text_cell(str(cell)) for cell in row] for row in rows)


def as_text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula."""
    return re.sub(r"^(?=[-=+@\t\r])", "'", text)


def write_lift(path: Path, entries: Sequence[Entry], language: str) -> None:
    """LIFT 0.13. An entry's id follows from its word, so that a later import finds it again."""
    root = ET.Element("lift", version="0.13", producer=f"autolex {__version__}")
    root.extend(_lift_entry(entry, language) for entry in entries)
    ET.indent(root)
    write_lines(path, [xml_text(root)])


def _lift_entry(entry: Entry, language: str) -> ET.Element:
    guid = uuid.uuid5(uuid.NAMESPACE_OID, f"autolex {language} {entry.word}")
    element = ET.Element("entry", id=f"{entry.word}_{guid}", guid=str(guid))
    _add_form(ET.SubElement(element, "lexical-unit"), language, entry.word)
    main, private, rest = language.partition("-x-")
    for variant in entry.variants:
        pronunciation = ET.SubElement(element, "pronunciation")
        if variant.ipa:
            _add_form(pronunciation, f"{main}-fonipa{private}{rest}", variant.ipa)
        else:
            _add_form(pronunciation, f"{language}{'-' if private else '-x-'}units", " ".join(variant.units))
        if variant.example:
            ET.SubElement(pronunciation, "media", href=variant.example.file)  # FieldWorks looks for it in AUDIO
    shares = ", ".join(f"{variant.probability:.0%}" for variant in entry.variants)
    note = f"Uses in the transcripts: {entry.count}. Pronunciations by autolex: {shares}."
    _add_form(ET.SubElement(element, "note"), "en", note)
    sense = ET.SubElement(element, "sense", id=str(uuid.uuid5(guid, "sense")))
    for example in [variant.example for variant in entry.variants if variant.example][:1]:
        source = f"{example.recording.name}, {example.start:.2f} s"
        _add_form(ET.SubElement(sense, "example", source=source), language, example.sentence)
    return element


def _add_form(parent: ET.Element, language: str, text: str) -> None:
    ET.SubElement(ET.SubElement(parent, "form", lang=language), "text").text = text
