"""Holding a set out of training. The choice rests on names and durations, so that it never changes with the seed."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from autolex.base.errors import AutolexError

MIN_SPEAKERS = 8  # with fewer, losing a whole speaker costs training too much
_LEAST = 0.5  # of the time that is wanted
_MOST = 1.3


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
    items: Sequence[Item], share: float, keep_vocabulary: bool = False, seconds: Callable[[Item], float] | None = None
) -> tuple[list[Item], list[Item], str]:
    """What stays, about ``share`` held out, and "speaker" or "utterance" for how.

    With ``keep_vocabulary``, speakers who take no word away from training go first. That reads the transcripts, so it
    is for dev only.

    Given each utterance's ``seconds``, the share is of the time, and utterances are known by their place in ``items``,
    as ids differ with the form of a corpus. Otherwise it is of their number, and they are known by their ids: the
    standard corpora's tables rest on those sets.
    """
    if len(items) < 2:
        raise AutolexError(f"too few utterances to hold a set out of training: {len(items)}")
    held = list[Item]()
    how = "speaker"

    def take(groups: list[list[Item]]) -> list[Item]:
        return _by_time(groups, share, seconds) if seconds else _by_number(groups, share)

    if len({item.speaker for item in items}) >= MIN_SPEAKERS:
        groups = _shuffled(items, [item.speaker for item in items])
        if keep_vocabulary:
            first = {group[0].id for group in spare(groups)}
            groups.sort(key=lambda group: group[0].id not in first)
        held = take(groups)
    if not held:
        groups = _shuffled(items, [str(place) if seconds else item.id for place, item in enumerate(items)])
        held = take(groups) or groups[0]
        how = "utterance"
    ids = {item.id for item in held}
    return [item for item in items if item.id not in ids], held, how


def _shuffled(items: Sequence[Item], names: Sequence[str]) -> list[list[Item]]:
    """In a group for each name."""
    groups = defaultdict(list)
    for item, name in zip(items, names, strict=True):
        groups[name].append(item)
    return [groups[name] for name in sorted(groups, key=shuffle_key)]


def _by_number(groups: list[list[Item]], share: float) -> list[Item]:
    held = list[Item]()
    wanted = share * sum(map(len, groups))
    for group in groups[:-1]:
        if held and len(held) + len(group) / 2 > wanted:
            break
        held += group
    return held


def _by_time(groups: list[list[Item]], share: float, seconds: Callable[[Item], float]) -> list[Item]:
    """A group that would take too much is passed over. Nothing is held if the rest come to too little."""
    times = [sum(map(seconds, group)) for group in groups]
    held = list[Item]()
    total = 0.0
    wanted = share * sum(times)
    for group, time in zip(groups, times, strict=True):
        if total + time > _MOST * wanted:
            continue
        if total + time / 2 > wanted:
            break
        held += group
        total += time
    return held if total >= _LEAST * wanted else []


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


def complete_sets(
    sets: dict[str, list[Item]], share: float = 0.12, seconds: Callable[[Item], float] | None = None
) -> list[str]:
    """Hold the missing test and dev sets out of ``sets["train"]``. Returns notes for the results table."""
    notes = []
    for name in ("test", "dev"):
        if name not in sets:
            sets["train"], sets[name], how = hold_out(sets["train"], share, name == "dev", seconds)
            notes.append(f"The {name} set is held out of training, by {how}.")
    return notes
