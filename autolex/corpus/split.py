"""Holding a set out of training. The choice rests on names alone, so that it never changes with the seed."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Protocol, TypeVar

from autolex.base.errors import AutolexError

MIN_SPEAKERS = 8  # with fewer, losing a whole speaker costs training too much


class Spoken(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def speaker(self) -> str: ...
    @property
    def words(self) -> Sequence[str]: ...


Item = TypeVar("Item", bound=Spoken)


def shuffle_key(name: str) -> bytes:
    return hashlib.sha256(name.encode()).digest()


def hold_out(
    items: Sequence[Item], share: float, keep_vocabulary: bool = False, by_place: bool = False
) -> tuple[list[Item], list[Item], str]:
    """What stays, about ``share`` of the utterances held out, and "speaker" or "utterance" for how.

    With ``keep_vocabulary``, speakers who take no word away from training go first.
    That reads the transcripts, so it is for dev only. With ``by_place``, utterances are chosen by their
    place in ``items`` and not by their ids.
    """
    if len(items) < 2:
        raise AutolexError(f"too few utterances to hold a set out of training: {len(items)}")
    by_speaker = len({item.speaker for item in items}) >= MIN_SPEAKERS
    groups = defaultdict(list)
    for place, item in enumerate(items):
        groups[item.speaker if by_speaker else str(place) if by_place else item.id].append(item)
    order = [groups[name] for name in sorted(groups, key=shuffle_key)]
    if keep_vocabulary and by_speaker:
        first = {group[0].id for group in spare(order)}
        order.sort(key=lambda group: group[0].id not in first)
    held: list[Item] = []
    for group in order[:-1]:
        if held and len(held) + len(group) / 2 > share * len(items):
            break
        held += group
    ids = {item.id for item in held}
    return [item for item in items if item.id not in ids], held, "speaker" if by_speaker else "utterance"


def spare(groups: Sequence[Sequence[Item]]) -> list[Sequence[Item]]:
    """Groups, taken in order, that can all leave while every word stays in the rest."""
    remaining = Counter(word for group in groups for item in group for word in item.words)
    leaving = []
    for group in groups:
        words = Counter(word for item in group for word in item.words)
        if all(remaining[word] > count for word, count in words.items()):
            remaining.subtract(words)
            leaving.append(group)
    return leaving


def complete_sets(sets: dict[str, list[Item]], share: float = 0.12, by_place: bool = False) -> list[str]:
    """Hold the missing test and dev sets out of ``sets["train"]``. Returns notes for the results table."""
    notes = []
    for name in ("test", "dev"):
        if name not in sets:
            sets["train"], sets[name], how = hold_out(sets["train"], share, name == "dev", by_place)
            notes.append(f"The {name} set is held out of training, by {how}.")
    return notes
