"""A transcript as ELAN's tiers: one for each speaker, with its words and their figures as children."""

from pathlib import Path
from xml.etree.ElementTree import Element

from autolex.formats.eaf import parse_eaf
from autolex.formats.eaf_document import INCLUDED_IN, EafDocument
from autolex.formats.tiers import TranscriptTier, given_tiers, own_tiers
from autolex.formats.transcript import Transcript


def eaf(transcript: Transcript, folder: Path) -> str:
    """EAF that links to the audio from the ``folder`` that the file is for.

    A transcript that was read from an ELAN file is added to that file. Other given tiers become plain ones.
    """
    source = transcript.elan_file
    document = EafDocument(parse_eaf(source.text), source.origin) if source else EafDocument.new()
    tiers = own_tiers(transcript, voices_apart=True)
    if source is None:
        tiers += given_tiers(transcript, {tier.name for tier in tiers})
    added: dict[str, Element] = {}
    for tier in tiers:
        added[tier.name] = _add(document, tier, added.get(tier.parent), transcript.by_voice)
    return document.text(transcript.audio, folder)


def _add(document: EafDocument, tier: TranscriptTier, parent: Element | None, is_draft: bool) -> Element:
    element = document.add_tier(tier.name, tier.speaker, parent, "" if parent is None else INCLUDED_IN)
    place = document.root.findall("TIER").index(element)
    for interval in tier.intervals:
        if is_draft and parent is None:
            document.add_line(place, interval)
        else:
            document.annotate(element, interval, parent)
    return element
