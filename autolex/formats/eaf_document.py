"""An ELAN file as a tree that is added to, so that all which autolex does not understand comes through as it is."""

import heapq
import mimetypes
import os
import re
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timezone
from itertools import accumulate
from pathlib import Path
from xml.etree.ElementTree import Element

from autolex.base.errors import AutolexError
from autolex.formats.documents import Blank
from autolex.formats.eaf import AnnotationTimes, eaf_tiers, linked_paths
from autolex.formats.guesses import guess_tier
from autolex.formats.tiers import free_name, seconds
from autolex.formats.transcript import Interval, Tier
from autolex.formats.xml_text import xml_text

INCLUDED_IN = "Included_In"
ASSOCIATION = "Symbolic_Association"
_TIME_SUBDIVISION = "Time_Subdivision"
_SYMBOLIC = (ASSOCIATION, "Symbolic_Subdivision")
_OWN_TYPES = {"": "default-lt", INCLUDED_IN: "autolex-part", ASSOCIATION: "autolex-guess"}  # by their constraint
_ORDER = (  # of elements, as the schema has it
    *("LICENSE", "HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE", "LOCALE", "LANGUAGE", "CONSTRAINT"),
    *("MEDIA_DESCRIPTOR", "LINKED_FILE_DESCRIPTOR", "PROPERTY"),
)
_LAST_ID = "lastUsedAnnotationId"


class EafDocument:
    def __init__(self, root: Element, origin: float = 0.0) -> None:
        """``origin`` is the time in the audio at which the annotations' clock starts."""
        self.root = root
        self.origin = origin
        self._last_annotation = _highest("a", [own.get("ANNOTATION_ID", "") for own in root.iterfind("TIER/*/*")])
        self._last_slot = _highest("ts", [own.get("TIME_SLOT_ID", "") for own in root.iterfind("TIME_ORDER/*")])
        self._new_slots: list[Element] = []
        self._blanks: dict[Blank, tuple[Element | None, Element | None]] = {}  # the annotation, or else its parent

    @classmethod
    def new(cls) -> "EafDocument":
        schema = {
            "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
            "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
        }
        date = datetime.now(timezone.utc).isoformat(timespec="seconds")
        root = Element("ANNOTATION_DOCUMENT", schema, AUTHOR="autolex", DATE=date, FORMAT="3.0", VERSION="3.0")
        ET.SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
        return cls(root)

    @property
    def tiers(self) -> list[Tier]:
        return eaf_tiers(self.root, self.origin)

    def independent_tiers(self) -> list[int]:
        return [place for place, tier in enumerate(self.root.iterfind("TIER")) if not tier.get("PARENT_REF")]

    def blanks(self, tiers: Sequence[int]) -> list[Blank]:
        """A symbolic tier also has one under each annotation of its parent that it has nothing for."""
        times = AnnotationTimes(self.root, self.origin)
        for place in tiers:
            tier = self.root.findall("TIER")[place]
            by_span = defaultdict(list)
            for annotation in tier.iterfind("ANNOTATION/*"):
                by_span[times.span(annotation)].append(annotation)
            for span, own in by_span.items():
                if span and not any(annotation.findtext("ANNOTATION_VALUE", "").strip() for annotation in own):
                    self._blanks[Blank(place, *span)] = own[0], None
            for parent in self._parent(tier).iterfind("ANNOTATION/*") if self._constraint(tier) in _SYMBOLIC else ():
                if (span := times.span(parent)) and span not in by_span:
                    self._blanks.setdefault(Blank(place, *span), (None, parent))
        return sorted(self._blanks, key=lambda blank: blank.start)

    def fill(self, blank: Blank, text: str, lines: Sequence[Interval]) -> None:
        tier = self.root.findall("TIER")[blank.tier]
        annotation, parent = self._blanks[blank]
        if annotation is None:
            annotation = self.annotate(tier, Interval(text, blank.start, blank.end), parent)
        _child(annotation, "ANNOTATION_VALUE").text = text
        self._mark_as_guess(tier, annotation, text)

    def add_line(self, tier: int, line: Interval) -> None:
        element = self.root.findall("TIER")[tier]
        self._mark_as_guess(element, self.annotate(element, line), line.label)

    def clear(self, duration: float) -> None:
        header = _child(self.root, "HEADER")
        for holder in [header, _child(self.root, "TIME_ORDER"), *self.root.findall("TIER")]:
            holder[:] = [own for own in holder if own.tag == "PROPERTY" and own.get("NAME") not in ("URN", _LAST_ID)]
        self.root[:] = [own for own in self.root if own.tag != "REF_LINK_SET"]
        self.origin = 0.0

    def add_tier(self, name: str, speaker: str = "", parent: Element | None = None, constraint: str = "") -> Element:
        """A name that is taken gets a number."""
        name = free_name(name, {tier.get("TIER_ID", "") for tier in self.root.iterfind("TIER")})
        tier = Element("TIER", LINGUISTIC_TYPE_REF=self._own_type(constraint), TIER_ID=name)
        if parent is not None:
            tier.set("PARENT_REF", parent.get("TIER_ID", ""))
        if speaker:
            tier.set("PARTICIPANT", speaker)
        return _insert(self.root, tier)

    def annotate(self, tier: Element, interval: Interval, parent: Element | None = None) -> Element:
        """Without the ``parent`` that a dependent tier's annotation needs, that is added too, with no text."""
        constraint = self._constraint(tier)
        if constraint and parent is None:
            parent = self.annotate(self._parent(tier), Interval("", interval.start, interval.end))
        if parent is not None and constraint in _SYMBOLIC:
            return self._add_annotation(
                tier, "REF", {"ANNOTATION_REF": parent.get("ANNOTATION_ID", "")}, interval.label
            )
        ends = ("TIME_SLOT_REF1", "TIME_SLOT_REF2")
        if parent is not None and constraint == _TIME_SUBDIVISION:
            slots = [parent.get(end, "") for end in ends]
        else:
            start = max(0, round(1000 * (interval.start - self.origin)))
            slots = [self._add_slot(start), self._add_slot(max(round(1000 * (interval.end - self.origin)), start + 1))]
        return self._add_annotation(tier, "ALIGNABLE", dict(zip(ends, slots, strict=True)), interval.label)

    def text(self, audio: Path, folder: Path) -> str:
        self._link(audio.resolve(), folder.resolve())
        self._merge_slots()
        self._note_last_id()
        ET.indent(self.root, "    ")
        return xml_text(self.root) + "\n"

    def _tier(self, name: str | None) -> Element | None:
        return next((tier for tier in self.root.iterfind("TIER") if tier.get("TIER_ID") == name), None)

    def _parent(self, tier: Element) -> Element:
        """Its own ancestors are checked too, so that following them ends."""
        line = [tier]
        while len(line) == 1 or self._constraint(line[-1]):
            parent = self._tier(line[-1].get("PARENT_REF"))
            if parent is None or parent in line:
                raise AutolexError(f"the tier {tier.get('TIER_ID')!r} depends on one that is not there, or on itself")
            line.append(parent)
        return line[1]

    def _constraint(self, tier: Element) -> str:
        kinds = {kind.get("LINGUISTIC_TYPE_ID"): kind for kind in self.root.iterfind("LINGUISTIC_TYPE")}
        kind = kinds.get(tier.get("LINGUISTIC_TYPE_REF"))
        return kind.get("CONSTRAINTS", "") if kind is not None and tier.get("PARENT_REF") else ""

    def _own_type(self, constraint: str) -> str:
        """The id of a type with that constraint and no vocabulary. It is added if it is not there."""
        wanted = {"GRAPHIC_REFERENCES": "false", "TIME_ALIGNABLE": str(constraint not in _SYMBOLIC).lower()}
        wanted |= {"CONSTRAINTS": constraint} if constraint else {}
        kinds = {kind.get("LINGUISTIC_TYPE_ID", ""): kind.attrib for kind in self.root.iterfind("LINGUISTIC_TYPE")}
        others = {name for name, own in kinds.items() if own != {**wanted, "LINGUISTIC_TYPE_ID": name}}
        name = free_name(_OWN_TYPES[constraint], others)
        if name not in kinds:
            _insert(self.root, Element("LINGUISTIC_TYPE", wanted, LINGUISTIC_TYPE_ID=name))
        if constraint and constraint not in {own.get("STEREOTYPE") for own in self.root.iterfind("CONSTRAINT")}:
            _insert(self.root, Element("CONSTRAINT", DESCRIPTION=constraint.replace("_", " "), STEREOTYPE=constraint))
        return name

    def _mark_as_guess(self, tier: Element, annotation: Element, text: str) -> None:
        name = guess_tier(tier.get("TIER_ID", ""))
        guesses = self._tier(name)
        if guesses is None:
            guesses = self.add_tier(name, tier.get("PARTICIPANT", ""), tier, ASSOCIATION)
        if self._constraint(guesses) != ASSOCIATION:
            raise AutolexError(f"the tier {name!r} is not a symbolic association; rename it")
        id = annotation.get("ANNOTATION_ID", "")
        guesses[:] = [own for own in guesses if all(earlier.get("ANNOTATION_REF") != id for earlier in own)]
        self._add_annotation(guesses, "REF", {"ANNOTATION_REF": id}, text)

    def _add_annotation(self, tier: Element, kind: str, attributes: dict[str, str], text: str) -> Element:
        self._last_annotation += 1
        holder = ET.SubElement(tier, "ANNOTATION")
        annotation = ET.SubElement(holder, f"{kind}_ANNOTATION", ANNOTATION_ID=f"a{self._last_annotation}")
        annotation.attrib.update(attributes)
        ET.SubElement(annotation, "ANNOTATION_VALUE").text = text
        return annotation

    def _add_slot(self, milliseconds: int) -> str:
        self._last_slot += 1
        id = f"ts{self._last_slot}"
        self._new_slots.append(Element("TIME_SLOT", TIME_SLOT_ID=id, TIME_VALUE=str(milliseconds)))
        return id

    def _merge_slots(self) -> None:
        """In order of time. The old ones keep their order, which is all that places one that has no time."""
        order = _child(self.root, "TIME_ORDER")
        old = zip(accumulate(map(_time_of, order), max), list(order), strict=True)
        new = ((_time_of(slot), slot) for slot in sorted(self._new_slots, key=_time_of))
        order[:] = [slot for _, slot in heapq.merge(old, new, key=lambda pair: pair[0])]
        self._new_slots = []

    def _note_last_id(self) -> None:
        """ELAN numbers new annotations from there on."""
        header = _child(self.root, "HEADER")
        last = header.find(f"PROPERTY[@NAME='{_LAST_ID}']")
        last = _insert(header, Element("PROPERTY", NAME=_LAST_ID)) if last is None else last
        last.text = str(max(self._last_annotation, _highest("", [(last.text or "").strip()])))

    def _link(self, audio: Path, folder: Path) -> None:
        """Unless a link leads from the folder to the audio, the one with its name is mended, or one is added."""
        header = _child(self.root, "HEADER")
        links = {media: linked_paths(media) for media in header.iterfind("MEDIA_DESCRIPTOR")}
        if any(os.path.realpath(folder / path) == str(audio) for paths in links.values() for path in paths):
            return
        media = next((media for media, paths in links.items() if any(own.name == audio.name for own in paths)), None)
        if media is None:
            media = _insert(header, Element("MEDIA_DESCRIPTOR", MEDIA_URL=f"file://{audio.as_posix()}"))
            media.set("MIME_TYPE", mimetypes.guess_type(audio.name)[0] or "audio/*")
            if self.origin:
                media.set("TIME_ORIGIN", str(round(1000 * self.origin)))
        media.set("RELATIVE_MEDIA_URL", "./" + os.path.relpath(audio, folder))  # ELAN decodes nothing in it


def _time_of(slot: Element) -> float:
    return seconds(slot.get("TIME_VALUE", 0))


def _highest(prefix: str, ids: Sequence[str]) -> int:
    return max((int(match[1]) for id in ids if (match := re.fullmatch(rf"{prefix}([0-9]{{1,18}})", id))), default=0)


def _child(parent: Element, tag: str) -> Element:
    """It is added if it is not there."""
    found = parent.find(tag)
    return _insert(parent, Element(tag)) if found is None else found


def _insert(parent: Element, element: Element) -> Element:
    """After those of its kind, and those that the schema puts before them."""
    earlier = _ORDER[: _ORDER.index(element.tag) + 1] if element.tag in _ORDER else ()
    parent.insert(max((place + 1 for place, own in enumerate(parent) if own.tag in earlier), default=0), element)
    return element
