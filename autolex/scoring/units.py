"""How well a unit inventory matches reference phones, over 10 ms frames."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import entropy

from autolex.features.dataset import Span

TOLERANCE = 2  # frames


@dataclass(frozen=True, eq=False)
class UnitMeasures:
    units: list[str]
    phones: list[str]
    frames: np.ndarray  # (units, phones)
    proposed: int  # boundaries
    reference: int
    matched: int

    @property
    def nmi(self) -> float:
        """2 I(units; phones) / (H(units) + H(phones))"""
        marginals = entropy(self.frames.sum(axis=0)) + entropy(self.frames.sum(axis=1))
        return float(2 * (marginals - entropy(self.frames.ravel())) / marginals) if marginals else 1.0

    @property
    def purity(self) -> float:
        """The share of frames whose phone is their unit's commonest."""
        return float(self.frames.max(axis=1).sum() / self.frames.sum())

    @property
    def boundaries(self) -> tuple[float, float, float]:
        """Precision, recall and F."""
        totals = self.proposed, self.reference, (self.proposed + self.reference) / 2
        precision, recall, f = (self.matched / total if total else 0.0 for total in totals)
        return precision, recall, f


def count_matches(a: Sequence[int], b: Sequence[int]) -> int:
    """The most one-to-one pairs within the tolerance. On sorted times, taking the earliest pair is optimal."""
    i = j = matched = 0
    while i < len(a) and j < len(b):
        if abs(a[i] - b[j]) <= TOLERANCE:
            i += 1
            j += 1
            matched += 1
        elif a[i] < b[j]:
            i += 1
        else:
            j += 1
    return matched


def measure_units(utterances: Iterable[tuple[list[Span], list[Span]]]) -> UnitMeasures:
    """From each utterance's units and phones. Only the stretch that the phones cover counts, without its ends."""
    unit_id: dict[str, int] = {}
    phone_id: dict[str, int] = {}
    pairs = []
    proposed = 0
    reference = 0
    matched = 0
    for units, phones in utterances:
        frames = np.full((max(span.end for span in units + phones), 2), -1)
        for column, (spans, ids) in enumerate([(units, unit_id), (phones, phone_id)]):
            for label, start, end in spans:
                frames[start:end, column] = ids.setdefault(label, len(ids))
        pairs.append(frames[frames.min(axis=1) >= 0])
        first = phones[0].start
        last = phones[-1].end
        unit_boundaries, phone_boundaries = (
            sorted({t for _, *edges in spans for t in edges if first < t < last}) for spans in (units, phones)
        )
        proposed += len(unit_boundaries)
        reference += len(phone_boundaries)
        matched += count_matches(unit_boundaries, phone_boundaries)
    counts = np.zeros((len(unit_id), len(phone_id)), int)
    np.add.at(counts, tuple(np.concatenate(pairs).T), 1)
    return UnitMeasures(list(unit_id), list(phone_id), counts, proposed, reference, matched)
