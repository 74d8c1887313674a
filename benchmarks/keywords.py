"""The actual term-weighted value (ATWV) of a keyword search, as in NIST's evaluations of spoken term detection.

TWV = the mean over the queries of: hits / occurrences - 999.9 * false alarms / (seconds - occurrences)
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from autolex import Hit, Transcript

_BETA = 999.9
_TOLERANCE = 0.5  # seconds from a true occurrence to the middle of its hit
Occurrences = dict[str, list[tuple[Path, float, float]]]  # by query


def occurrences(transcripts: Iterable[Transcript], length: int = 1) -> Occurrences:
    """Of each run of that many words."""
    found = defaultdict(list)
    for transcript in transcripts:
        words = transcript.words
        for run in (words[at : at + length] for at in range(len(words) - length + 1)):
            found[" ".join(word.label for word in run)].append((transcript.audio.resolve(), run[0].start, run[-1].end))
    return dict(found)


def are_right(hits: Sequence[Hit], truth: Occurrences) -> np.ndarray:
    """Each occurrence goes to its best hit."""
    left = defaultdict(list)
    for query, places in truth.items():
        for audio, start, end in places:
            left[query, audio].append((start - _TOLERANCE, end + _TOLERANCE))
    real = {audio: audio.resolve() for audio in {hit.audio for hit in hits}}
    right = np.zeros(len(hits), bool)
    for place in np.argsort([-hit.score for hit in hits], kind="stable"):
        hit = hits[place]
        spans = left.get((hit.query, real[hit.audio]), [])
        if near := [span for span in spans if span[0] <= (hit.start + hit.end) / 2 <= span[1]]:
            spans.remove(near[0])
            right[place] = True
    return right


@dataclass(frozen=True, eq=False)
class Judged:
    queries: np.ndarray  # (hits,) their numbers
    scores: np.ndarray
    right: np.ndarray
    counts: np.ndarray  # (queries,) true occurrences
    seconds: float

    @classmethod
    def of(cls, hits: Sequence[Hit], truth: Occurrences, queries: Collection[str], seconds: float) -> "Judged":
        numbers = {query: number for number, query in enumerate(queries)}
        hits = [hit for hit in hits if hit.query in numbers]
        own = np.array([numbers[hit.query] for hit in hits], int)
        counts = np.array([len(truth[query]) for query in numbers])
        return cls(own, np.array([hit.score for hit in hits]), are_right(hits, truth), counts, seconds)

    def above(self, threshold: float) -> float:
        return self._value(self.scores >= threshold)

    def by_query(self, scale: float) -> float:
        """Each query has the threshold that suits its expected count times ``scale``, as in Kaldi's Babel recipe."""
        expected = scale * np.bincount(self.queries, self.scores, len(self.counts))[self.queries]
        return self._value(self.scores >= expected / (self.seconds / _BETA + expected))

    def _value(self, taken: np.ndarray) -> float:
        hits = np.bincount(self.queries, taken & self.right, len(self.counts))
        alarms = np.bincount(self.queries, taken & ~self.right, len(self.counts))
        return float(np.mean(hits / self.counts - _BETA * alarms / (self.seconds - self.counts)))
