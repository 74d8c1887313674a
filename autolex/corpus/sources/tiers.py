"""Choosing the tiers that hold the transcript."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, OptionNeeded, some
from autolex.corpus.findings import Findings
from autolex.formats.guesses import guessed_tier
from autolex.formats.transcript import Tier

_NO_SPEECH = re.compile(r"(?i)translat|tradu|übersetz|перевод|gloss|^(ft\w?|fte?|notes?|comments?|remarks?)(@|$)")
_SHARED_WORDS = 0.25  # of what a tier says, that another tier in the same language has too


def choose_tiers(tiers: list[Tier], path: Path, found: Findings, drafted: Collection[str] = ()) -> list[Tier]:
    """The tiers that ``--tier`` names, or those that autolex has drafted, or the only one with text.

    A translation looks like a transcript, so there is no guessing among several.
    """
    written = _numbered([tier for tier in tiers if tier.intervals or tier.untimed])
    wanted = found.options.tier
    names = some((repr(tier.name) for tier in written), 20)
    if not written:
        raise AutolexError("no tier has an interval with text")
    is_named = bool(wanted and named_tiers(tiers, wanted))
    if not is_named and (own_drafts := [tier for tier in written if tier.name in drafted]):
        if others := [repr(tier.name) for tier in written if tier.name not in drafted]:
            found.note(path, f"only the drafted tiers are read, and not {some(others)}; --tier names others")
        return own_drafts
    if not wanted:
        return [_only_tier(written, [tier.name for tier in tiers], names)]
    chosen = set[int]()
    unmatched = []
    for pattern in [wanted] if _matching(tiers, wanted) else wanted.split(","):
        if not (own := _matching(written, pattern)) and not _matching(tiers, pattern):
            unmatched.append(pattern.strip())
        elif not own and any(tier.name.startswith(f"{pattern.strip()}#") for tier in written):
            raise OptionNeeded(f"tiers share the name {pattern!r}; rename one, or choose with --tier among {names}")
        chosen.update(own)
    if not chosen:
        raise AutolexError(f"no tier with text matches --tier {wanted!r}; the file has {names}")
    if unmatched and (others := [repr(tier.name) for index, tier in enumerate(written) if index not in chosen]):
        found.note(path, f"no tier matches {some(map(repr, unmatched))} of --tier, and {some(others)} is not read")
    return [written[index] for index in sorted(chosen)]


def named_tiers(tiers: list[Tier], wanted: str) -> list[int]:
    """The places of those that ``--tier`` names, in its order, whether or not they have text."""
    places = []
    for pattern in [wanted] if _matching(tiers, wanted) else wanted.split(","):
        places += _matching(tiers, pattern)
    return [place for place in dict.fromkeys(places) if guessed_tier(tiers[place].name) is None]


def _only_tier(written: list[Tier], all_names: list[str], names: str) -> Tier:
    if len(written) > 1:
        raise OptionNeeded(
            f"several tiers have text: {names}; name those that hold the transcript with --tier, "
            "or give --tier '*' if each is a speaker"
        )
    if _NO_SPEECH.search(written[0].name) and not all(map(_NO_SPEECH.search, all_names)):
        raise AutolexError(f"only the tier {names} has text; if that is what is said, name it with --tier")
    return written[0]


def _numbered(tiers: list[Tier]) -> list[Tier]:
    """Tiers of one name that have text at the same times become name#1, name#2 and so on."""
    times = Counter((tier.name, start) for tier in tiers for start in {round(own[0], 1) for own in tier.intervals})
    twice = {name for (name, _), count in times.items() if count > 1}
    seen = Counter[str]()
    renamed = []
    for tier in tiers:
        seen[tier.name] += 1
        renamed.append(replace(tier, name=f"{tier.name}#{seen[tier.name]}") if tier.name in twice else tier)
    return renamed


def _matching(tiers: list[Tier], pattern: str) -> list[int]:
    """Case counts only if some tier matches in it."""
    pattern, *names = (unicodedata.normalize("NFC", text.strip()) for text in (pattern, *(t.name for t in tiers)))
    regex = ".*".join(map(re.escape, pattern.split("*")))
    exact, loose = ([i for i, name in enumerate(names) if re.fullmatch(regex, name, flags)] for flags in (0, re.I))
    return exact or loose


def drop_stray_tiers(found: Findings) -> None:
    """Without ``--tier``, a file whose usual tier is empty may have only its translation, under any name."""
    files = dict.fromkeys(entry.file for entry in found.entries if entry.file in found.tiers)
    files = {path: None for path in files if sum(bool(tier.intervals) for tier in found.tiers[path]) == 1}
    sole = {path: next(tier for tier in found.tiers[path] if tier.intervals) for path in files}
    if found.options.tier or not sole:
        return
    ranks = {tier.name: rank for tiers in found.tiers.values() for rank, tier in enumerate(tiers)}
    uses = Counter(tier.name for tier in sole.values())
    usual = min(uses, key=lambda name: (-uses[name], ranks[name]))
    known = {word for tier in sole.values() if tier.name == usual for word in _words(tier, found)}
    stray = set()
    for path, tier in sole.items():
        empty = [other for other in found.tiers[path] if other.name == usual != tier.name]
        if empty and not (tier.speaker and empty[0].speaker not in ("", tier.speaker)):
            words = _words(tier, found)
            if sum(word in known for word in words) < _SHARED_WORDS * len(words):
                stray.add(path)
                cause = f"its tier {usual!r} is empty, and {tier.name!r} has other words than that has elsewhere"
                found.lose(path, f"{cause}; if they are what is said, name both with --tier")
    found.entries[:] = [entry for entry in found.entries if entry.file not in stray]


def _words(tier: Tier, found: Findings) -> list[str]:
    return [word for _, _, text in tier.intervals for word in found.orthography.words(text)]
