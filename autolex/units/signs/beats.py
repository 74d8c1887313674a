"""The recordings of the signs' beats, as vectors of one size.

Every recording of a beat has an opening part, its *onset*, and the rest, its *rhyme*. Each is cut into a few slices,
whose mean features describe it, with its length and a little of what lies beyond it. The pitch is described apart, as
adapted features keep little of that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from autolex.compute.jobs import Jobs
from autolex.compute.spool import Lazy
from autolex.features.dataset import Dataset, Shard, Utterance

_ONSET_SLICES = 4
_RHYME_SLICES = 5
_PITCH_SLICES = 8
_MARGIN = 3  # frames beyond each end, which make one more slice
_PITCH_LIMIT = 3.0  # standard deviations. Beyond lie the tracker's octave errors
PAUSE = -1


@dataclass(frozen=True, eq=False)
class Cuts:
    """Where the beats of one utterance lie."""

    beats: np.ndarray  # (n,) their numbers among those of all signs
    edges: np.ndarray  # (n, 3) frames: the start of the onset, the start of the rhyme, and the end


@dataclass(frozen=True, eq=False)
class Recordings:
    """A row for each time that a beat was said."""

    beats: np.ndarray  # (rows,)
    before: np.ndarray  # (rows,) the beat before it, or PAUSE
    after: np.ndarray  # (rows,)
    speakers: np.ndarray  # (rows,) numbers from 0
    onsets: np.ndarray  # (rows, dim)
    rhymes: np.ndarray  # (rows, dim)
    pitches: np.ndarray  # (rows, dim), which is 0 if the features have no pitch


def pitch_tracks(plain: Dataset, column: int) -> Mapping[str, np.ndarray]:
    """By utterance id, the (frames,) log pitch in that column of the plain features."""
    return Lazy({utterance.id: utterance for utterance in plain}, partial(_column, column))


def _column(column: int, utterance: Utterance) -> np.ndarray:
    return utterance.features[:, column]


def describe(data: Dataset, cuts: Mapping[str, Cuts], pitch: Mapping[str, np.ndarray] | None, jobs: Jobs) -> Recordings:
    """``pitch`` has each utterance's (frames,) log pitch, normalised for its speaker."""
    speakers = {name: number for number, name in enumerate(sorted({utterance.speaker for utterance in data}))}
    work = partial(_shard_columns, cuts, pitch, speakers)
    return Recordings(*map(np.concatenate, zip(*chain.from_iterable(jobs.map(work, data.shards)), strict=True)))


def _shard_columns(
    cuts: Mapping[str, Cuts], pitch: Mapping[str, np.ndarray] | None, speakers: Mapping[str, int], shard: Shard
) -> list[Sequence[np.ndarray]]:
    return [
        _columns(u, cuts[u.id], None if pitch is None else pitch[u.id], speakers[u.speaker])
        for u in shard.utterances
        if u.id in cuts
    ]


def _columns(utterance: Utterance, cuts: Cuts, pitch: np.ndarray | None, speaker: int) -> Sequence[np.ndarray]:
    start, middle, end = cuts.edges.T
    features = utterance.features
    joined = start[1:] == end[:-1]
    before = np.append(PAUSE, np.where(joined, cuts.beats[:-1], PAUSE))
    after = np.append(np.where(joined, cuts.beats[1:], PAUSE), PAUSE)
    onsets = [
        slice_means(features, start - _MARGIN, start, 1),
        slice_means(features, start, middle, _ONSET_SLICES),
        slice_means(features, middle, middle + _MARGIN, 1),
        np.log(middle - start),
    ]
    rhymes = [
        slice_means(features, middle, end, _RHYME_SLICES),
        slice_means(features, end, end + _MARGIN, 1),
        np.log(end - middle),
    ]
    pitches = [np.zeros((len(start), 0))]
    if pitch is not None:
        limited = np.clip(pitch, -_PITCH_LIMIT, _PITCH_LIMIT)[:, None]
        pitches = [
            slice_means(limited, start - _MARGIN, start, 1),
            slice_means(limited, start, middle, 2),
            slice_means(limited, middle, end, _PITCH_SLICES),
            slice_means(limited, end, end + 3 * _MARGIN, 2),
        ]
    vectors = (np.column_stack(parts).astype(np.float32) for parts in (onsets, rhymes, pitches))
    return cuts.beats, before, after, np.full(len(start), speaker), *vectors


def slice_means(features: np.ndarray, starts: np.ndarray, ends: np.ndarray, slices: int) -> np.ndarray:
    """(spans, slices * dim). A slice may hold parts of frames, and the first and last frames go on beyond the ends."""
    edges = np.linspace(starts, ends, slices + 1, axis=1)
    frames = np.clip(np.floor(edges).astype(int), 0, len(features) - 1)
    sums = np.cumsum(features, axis=0, dtype=float) - features
    integrals = sums[frames] + (edges - frames)[:, :, None] * features[frames]
    return (np.diff(integrals, axis=1) / np.diff(edges)[:, :, None]).reshape(len(starts), slices * features.shape[1])
