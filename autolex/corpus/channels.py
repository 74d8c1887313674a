"""Recordings in which each speaker has a microphone, and so a channel, of their own."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from autolex.corpus.findings import Entry, Findings

_LOUDER = 4.0  # in power, than any other channel


def with_own_channels(entries: list[Entry], powers: np.ndarray, steps_a_second: float, found: Findings) -> list[Entry]:
    """Of one recording, whose (steps, channels) powers show whether the speakers are apart."""
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(powers.shape[1]))
    if powers.shape[1] == 1 or any(entry.channels or entry.end is None for entry in entries):
        return entries
    for entry in entries:
        first, last = (int(min(max(time or 0, 0) * steps_a_second, len(powers))) for time in (entry.start, entry.end))
        totals[entry.speaker] += powers[first:last].sum(axis=0)
    own = {speaker: int(total.argmax()) for speaker, total in totals.items()}
    if len(set(own.values())) < 2:
        return entries
    if any(np.sort(total)[-1] < _LOUDER * np.sort(total)[-2] for total in totals.values()):
        if any(np.sort(total)[-1] > 2 * np.sort(total)[-2] for total in totals.values()):
            found.note(entries[0].audio, "the channels are mixed, as not every speaker is clearly in one of them")
        return entries
    listing = ", ".join(f"{speaker} on {channel}" for speaker, channel in own.items())
    found.note(entries[0].audio, f"each speaker is read from their own channel, counting from 0: {listing}")
    return [replace(entry, channels=(own[entry.speaker],)) for entry in entries]
