"""A transcript as tiers, in Praat's TextGrid and ELAN's EAF."""

import mimetypes
import os
import re
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from autolex.annotation.transcript import Interval, Segment, Transcript

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Tier(NamedTuple):
    name: str
    speaker: str
    intervals: list[Interval]  # in order, and none overlaps another


def tiers(transcript: Transcript) -> list[Tier]:
    """Utterances, words, and units and scores, or confidences. With several speakers, each has these under their name.
    Speakers who are only guessed share one set of tiers, and are named in a further one.

    Where a speaker's segments overlap, which no tier can hold, the later ones go to a further set of tiers.
    """
    lanes: dict[str, list[list[Segment]]] = {}
    for segment in transcript.segments:
        own = lanes.setdefault("" if transcript.by_voice else segment.speaker, [])
        if free := next((lane for lane in own if lane[-1].end <= segment.start), None):
            free.append(segment)
        else:
            own.append([segment])
    found = []
    for speaker, own in lanes.items():
        for number, lane in enumerate(own, start=1):
            words = [word for segment in lane for word in segment.words]
            units = [unit for segment in lane for unit in segment.units]
            kinds = {
                "utterances": [Interval(segment.text, segment.start, segment.end) for segment in lane],
                "words": words,
                "units": units,
                "confidence": _figures(words, [word.confidence for word in words]),
                "word scores": _figures(words, [word.score for word in words]),
                "unit scores": _figures(units, [unit.score for unit in units]),
                "speakers": [Interval(s.speaker, s.start, s.end) for s in lane if s.speaker and transcript.by_voice],
            }
            prefix, suffix = f"{speaker} - " if len(lanes) > 1 else "", f" {number}" if number > 1 else ""
            found += [Tier(prefix + kind + suffix, speaker, items) for kind, items in kinds.items() if items]
    return found or [Tier("utterances", "", []), Tier("words", "", [])]


def _figures(intervals: list[Interval], values: list[float | None]) -> list[Interval]:
    pairs = zip(intervals, values, strict=True)
    return [Interval(f"{value:.2f}", own.start, own.end) for own, value in pairs if value is not None]


def textgrid(transcript: Transcript) -> str:
    """Praat's long text form."""

    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    def extent(indent: int, start: float, end: float) -> list[str]:
        return [f"{' ' * indent}{name} = {value:.6f}" for name, value in (("xmin", start), ("xmax", end))]

    found, duration = tiers(transcript), max(transcript.duration, 0.001)  # Praat has no grid without length
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent(0, 0, duration)]
    lines += ["tiers? <exists>", f"size = {len(found)}", "item []:"]
    for number, tier in enumerate(found, start=1):
        intervals = list(_without_gaps(tier.intervals, duration))
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f"        name = {quoted(tier.name)}"]
        lines += [*extent(8, 0, duration), f"        intervals: size = {len(intervals)}"]
        for index, interval in enumerate(intervals, start=1):
            lines += [f"        intervals [{index}]:", *extent(12, interval.start, interval.end)]
            lines.append(f"            text = {quoted(interval.label)}")
    return "\n".join(lines) + "\n"


def _without_gaps(intervals: list[Interval], duration: float) -> Iterator[Interval]:
    time = 0.0
    for interval in intervals:
        if round(interval.start, 6) > round(time, 6):
            yield Interval("", time, interval.start)
        yield interval
        time = interval.end
    if round(duration, 6) > round(time, 6):
        yield Interval("", time, duration)


def eaf(transcript: Transcript, folder: Path) -> str:
    """EAF 3.0 that links to the audio, both absolutely and from the ``folder`` that the file is for."""
    audio = transcript.audio.resolve()
    schema = {
        "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
        "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
    }
    date = datetime.now(timezone.utc).isoformat(timespec="seconds")
    document = ET.Element("ANNOTATION_DOCUMENT", schema, AUTHOR="autolex", DATE=date, FORMAT="3.0", VERSION="3.0")
    header = ET.SubElement(document, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    ET.SubElement(
        header,
        "MEDIA_DESCRIPTOR",
        MEDIA_URL=audio.as_uri(),
        RELATIVE_MEDIA_URL="./" + quote(os.fsencode(os.path.relpath(audio, folder.resolve()))),
        MIME_TYPE=mimetypes.guess_type(audio.name)[0] or "audio/*",
    )
    last_id = ET.SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId")
    order = ET.SubElement(document, "TIME_ORDER")
    slots: list[tuple[int, ET.Element, str]] = []  # milliseconds, and the attribute that is to refer to them
    for tier in tiers(transcript):
        element = ET.SubElement(document, "TIER", LINGUISTIC_TYPE_REF="default-lt", TIER_ID=tier.name)
        if tier.speaker:
            element.set("PARTICIPANT", tier.speaker)
        for interval in tier.intervals:
            holder = ET.SubElement(element, "ANNOTATION")
            annotation = ET.SubElement(holder, "ALIGNABLE_ANNOTATION", ANNOTATION_ID=f"a{len(slots) // 2 + 1}")
            ET.SubElement(annotation, "ANNOTATION_VALUE").text = interval.label
            start = round(1000 * interval.start)
            end = max(round(1000 * interval.end), start + 1)
            slots += [(start, annotation, "TIME_SLOT_REF1"), (end, annotation, "TIME_SLOT_REF2")]
    for number, (time, annotation, attribute) in enumerate(sorted(slots, key=lambda slot: slot[0]), start=1):
        ET.SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=str(time))
        annotation.set(attribute, f"ts{number}")
    last_id.text = str(len(slots) // 2)
    ET.SubElement(
        document, "LINGUISTIC_TYPE", GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID="default-lt", TIME_ALIGNABLE="true"
    )
    ET.indent(document, "    ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + _NOT_XML.sub("\ufffd", ET.tostring(document, "unicode")) + "\n"
