"""A tier that names who speaks, beside the one that has what they say."""

import re
from bisect import bisect_left

from autolex.formats.transcript import Tier

_NAME = re.compile(r"(speakers?|spkr?|participants?|locuteurs?|hablantes?|sprecher)([ _-]?(ids?|names?))?", re.I)
_LONGEST_NAME = 4  # words
_FEW = 8  # names that need not recur
_ANONYMOUS = re.compile(r"(voice|speaker|spkr?|s|p)?[ _-]?\d+|[a-z]|interviewe[re]", re.I)


def speaker_tier(tiers: list[Tier], asked: str | None) -> Tier | None:
    """By its name, its few short labels, and their lying where another tier has text. ``asked`` is ``--tier``."""
    named = {name.strip().lower() for name in (asked or "").split(",")}
    for tier in (own for own in tiers if _NAME.fullmatch(own.name.strip()) and own.name.strip().lower() not in named):
        labels = {label.strip() for _, _, label in tier.intervals}
        are_names = len(labels) <= max(_FEW, len(tier.intervals) // 4)
        are_short = all(len(label.split()) <= _LONGEST_NAME for label in labels)
        spoken = [own for other in tiers if other is not tier for own in other.intervals]
        beside = sum(bool(speaker_at(tier, start, end)) for start, end, _ in spoken)
        if are_names and are_short and 2 * beside > len(spoken):
            return tier
    return None


def speaker_at(tier: Tier, start: float, end: float) -> str:
    """Who has most of that time, if anyone has half of it."""
    first = max(0, bisect_left(tier.intervals, (start,)) - 1)
    shares: dict[str, float] = {}
    for own_start, own_end, label in tier.intervals[first : bisect_left(tier.intervals, (end,))]:
        shares[label.strip()] = shares.get(label.strip(), 0) + max(0, min(end, own_end) - max(start, own_start))
    return max(shares, key=shares.__getitem__) if 2 * sum(shares.values()) > max(end - start, 0) else ""


def is_anonymous(label: str) -> bool:
    """Such as S1 or voice 2, which is another person in each recording."""
    return bool(_ANONYMOUS.fullmatch(label))
