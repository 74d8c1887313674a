"""What a search has found, and its forms as text, JSON and ELAN's tiers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from autolex.formats.eaf_document import EafDocument
from autolex.formats.output import in_one_field
from autolex.formats.transcript import Interval

_TIER = "hits"


@dataclass(frozen=True)
class Hit:
    """Times are in seconds. The score is the probability that the query is said there."""

    query: str
    audio: Path
    start: float
    end: float
    score: float


def text_line(hit: Hit) -> str:
    query = " ".join(hit.query.split())
    return f"{query}\t{in_one_field(hit.audio)}\t{hit.start:.2f}\t{hit.end:.2f}\t{hit.score:.2f}"


def json_line(hit: Hit) -> str:
    return json.dumps({**vars(hit), "audio": str(hit.audio)}, ensure_ascii=False)


def eaf_of_hits(hits: Sequence[Hit], folder: Path) -> str:
    """Of one recording, for a file in that folder. They are marked as guesses, and any that overlap get more tiers."""
    document = EafDocument.new()
    lanes: list[list[Hit]] = []
    for hit in sorted(hits, key=lambda hit: -hit.score):
        free = (lane for lane in lanes if all(own.end <= hit.start or hit.end <= own.start for own in lane))
        if (lane := next(free, None)) is None:
            lanes.append(lane := [])
            document.add_tier(_TIER)
        lane.append(hit)
    for tier, lane in enumerate(lanes):
        for hit in sorted(lane, key=lambda hit: hit.start):
            document.add_line(tier, Interval(f"{hit.query} ({hit.score:.2f})", hit.start, hit.end))
    return document.text(hits[0].audio, folder)
