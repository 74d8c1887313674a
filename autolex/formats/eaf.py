"""Reading ELAN's EAF. An annotation without times of its own takes those of the one that it depends on."""

import re
from collections import defaultdict
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from autolex.base.errors import AutolexError
from autolex.formats.tiers import seconds
from autolex.formats.transcript import Tier

_MAX_DEPTH = 32  # of nested elements


def parse_eaf(text: str) -> Element:
    root = _parse_xml(text)
    if root.tag != "ANNOTATION_DOCUMENT":
        raise AutolexError(f"not an ELAN file: it begins with <{root.tag}>")
    if (units := (root.findall("HEADER") or [root])[0].get("TIME_UNITS", "milliseconds")) != "milliseconds":
        raise AutolexError(f"the times are in {units}, and only milliseconds are read")
    return root


def eaf_tiers(root: Element, origin: float) -> list[Tier]:
    """``origin`` is the time in the audio at which the annotations' clock starts."""
    document = AnnotationTimes(root, origin)
    return [document.tier(element) for element in root.findall("TIER")]


def linked_paths(media: Element) -> list[Path]:
    """Where a ``MEDIA_DESCRIPTOR`` may lead. ELAN writes plain paths, and other programs URLs."""
    urls = filter(None, [media.get("RELATIVE_MEDIA_URL"), media.get("MEDIA_URL")])
    return [Path(re.sub("^file:(//)?", "", name).replace("\\", "/")) for url in urls for name in (url, unquote(url))]


def _parse_xml(text: str) -> Element:
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _MAX_DEPTH:
            raise AutolexError(f"elements are nested deeper than the limit of {_MAX_DEPTH}")
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def doctype(*_: object) -> None:
        raise AutolexError("has a DOCTYPE, which could declare entities; ELAN writes none, so take it out")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise AutolexError(f"not well-formed XML: {error}") from error
    return builder.close()


class AnnotationTimes:
    def __init__(self, root: Element, origin: float) -> None:
        self.times = {
            slot.get("TIME_SLOT_ID"): origin + seconds(slot.get("TIME_VALUE")) / 1000
            for slot in root.findall("TIME_ORDER/TIME_SLOT")
            if slot.get("TIME_VALUE") is not None
        }
        self.tiers = {tier.get("TIER_ID"): tier for tier in root.findall("TIER")}
        self.annotations = {a.get("ANNOTATION_ID"): a for a in root.findall("TIER/ANNOTATION/*")}
        self.ranks: dict[Element, int] = {}
        self.spans: dict[Element, tuple[float, float, int]] = {}
        for tier in self.tiers.values():
            self._order(tier.findall("ANNOTATION/REF_ANNOTATION"))
            self._time(tier.findall("ANNOTATION/ALIGNABLE_ANNOTATION"))

    def _order(self, annotations: list[Element]) -> None:
        """Each part of a subdivided annotation names the part before it."""
        following = {a.get("PREVIOUS_ANNOTATION"): a for a in annotations if a.get("PREVIOUS_ANNOTATION")}
        for first in (a for a in annotations if not a.get("PREVIOUS_ANNOTATION")):
            part: Element | None = first
            while part is not None:
                self.ranks[part] = len(self.ranks)
                part = following.pop(part.get("ANNOTATION_ID"), None)

    def _time(self, annotations: list[Element]) -> None:
        """Annotations that meet at boundaries without a time share the span from one known time to the next."""
        following = {a.get("TIME_SLOT_REF1"): a for a in annotations if a.get("TIME_SLOT_REF1") not in self.times}
        for first in (a for a in annotations if a.get("TIME_SLOT_REF1") in self.times):
            chain = [first]
            while (end := chain[-1].get("TIME_SLOT_REF2")) in following:
                chain.append(following.pop(end))
            if end in self.times:
                for rank, part in enumerate(chain):
                    self.spans[part] = self.times[first.get("TIME_SLOT_REF1")], self.times[end], rank

    def _place(self, annotation: Element) -> tuple[tuple[float, float], list[int]] | None:
        """The span, and the annotation's order among those that share it."""
        order: list[int] = []
        while annotation in self.ranks and len(order) <= len(self.tiers):
            order.insert(0, self.ranks[annotation])
            annotation = self.annotations.get(annotation.get("ANNOTATION_REF"), annotation)
        if annotation not in self.spans:
            return None
        start, end, rank = self.spans[annotation]
        return (start, end), [rank, *order]

    def span(self, annotation: Element) -> tuple[float, float] | None:
        return place[0] if (place := self._place(annotation)) else None

    def _speaker(self, tier: Element) -> str:
        for _ in self.tiers:
            if tier.get("PARTICIPANT", "").strip():
                break
            tier = self.tiers.get(tier.get("PARENT_REF"), tier)
        return tier.get("PARTICIPANT", "").strip()

    def tier(self, element: Element) -> Tier:
        parts = defaultdict(list)
        untimed = []
        for annotation in element.findall("ANNOTATION/*"):
            if text := annotation.findtext("ANNOTATION_VALUE", "").strip():
                if place := self._place(annotation):
                    parts[place[0]].append((place[1], text))
                else:
                    untimed.append(text)
        intervals = [(*span, " ".join(text for _, text in sorted(parts[span]))) for span in sorted(parts)]
        return Tier(element.get("TIER_ID", ""), intervals, self._speaker(element), untimed)
