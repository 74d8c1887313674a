"""A set's features and transcripts, in shards: the pieces that parallel jobs work on."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from autolex.corpus.sets import read_manifest
from autolex.errors import AutolexError
from autolex.features.frontend import FRAME_SHIFT

SHARD_FRAMES = 6000  # fixed, so that sums over shards do not depend on the number of jobs


class Span(NamedTuple):
    """A word or unit over frames ``start`` to ``end - 1``."""

    label: str
    start: int
    end: int


def runs(labels: np.ndarray) -> list[Span]:
    """From a number a frame to a span for each run of one number."""
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    return [Span(str(labels[start]), start, end) for start, end in zip(edges, edges[1:], strict=False)]


@dataclass(frozen=True, eq=False)
class Utterance:
    id: str
    speaker: str
    words: tuple[str, ...]  # empty throughout the test set
    features: np.ndarray  # (frames, dim)
    times: dict[str, list[Span]] = field(default_factory=dict)  # the corpus's "word" and "phone" times


@dataclass(frozen=True, eq=False)
class Shard:
    utterances: list[Utterance]
    features: np.ndarray  # (frames, dim): the utterances end to end
    offsets: np.ndarray  # (utterances + 1,)

    @classmethod
    def of(cls, utterances: list[Utterance]) -> "Shard":
        features = np.concatenate([utterance.features for utterance in utterances], dtype=np.float32)
        offsets = np.cumsum([0, *(len(utterance.features) for utterance in utterances)])
        views = np.split(features, offsets[1:-1])
        return cls([replace(u, features=x) for u, x in zip(utterances, views, strict=True)], features, offsets)


class Dataset:
    def __init__(self, utterances: Iterable[Utterance]) -> None:
        self.shards: list[Shard] = []
        pending, frames = [], 0
        for utterance in utterances:
            pending.append(utterance)
            frames += len(utterance.features)
            if frames >= SHARD_FRAMES:
                self.shards.append(Shard.of(pending))
                pending, frames = [], 0
        if pending:
            self.shards.append(Shard.of(pending))

    def __iter__(self) -> Iterator[Utterance]:
        return (utterance for shard in self.shards for utterance in shard.utterances)

    def __len__(self) -> int:
        return sum(len(shard.utterances) for shard in self.shards)

    @property
    def num_frames(self) -> int:
        return sum(len(shard.features) for shard in self.shards)

    @property
    def minutes(self) -> float:
        return self.num_frames * FRAME_SHIFT / 60

    @property
    def vocabulary(self) -> list[str]:
        return sorted({word for utterance in self for word in utterance.words})

    def mapped(self, features: Callable[[Utterance], np.ndarray]) -> "Dataset":
        """The same utterances in the same shards, with other features."""
        return Dataset(replace(utterance, features=features(utterance)) for utterance in self)

    def has_times(self, tier: str) -> bool:
        return all(tier in utterance.times for utterance in self)

    def with_times(self, tier: str, source: object) -> "Dataset":
        """The utterances that have this tier. ``source`` names the set, should there be none."""
        timed = Dataset(utterance for utterance in self if utterance.times.get(tier))
        if not len(timed):
            raise AutolexError(f"{source}: this needs {tier} times, and the corpus has none")
        return timed

    def by_speaker(self) -> dict[str, "Dataset"]:
        groups: dict[str, list[Utterance]] = {}
        for utterance in self:
            groups.setdefault(utterance.speaker, []).append(utterance)
        return {speaker: Dataset(utterances) for speaker, utterances in groups.items()}

    def at_most(self, minutes: float) -> "Dataset":
        """A fixed sample of the utterances. A shorter sample is part of a longer one."""
        budget = minutes * 60 / FRAME_SHIFT
        if self.num_frames <= budget:
            return self
        utterances = list(self)
        order = np.random.default_rng(0).permutation(len(utterances))
        count = np.searchsorted(np.cumsum([len(utterances[i].features) for i in order]), budget)
        return Dataset(utterances[i] for i in sorted(order[: max(1, int(count))]))


def load_dataset(folder: Path) -> Dataset:
    return Dataset(_utterance(cut, folder) for cut in read_manifest(folder / "cuts.jsonl.gz"))


def _utterance(cut: dict[str, Any], folder: Path) -> Utterance:
    path = folder / "feats" / cut["features"]["storage_key"]  # not storage_path: the folder may have moved
    try:
        features = np.load(path, allow_pickle=False)
    except (OSError, ValueError, EOFError) as error:
        raise AutolexError(f"{path}: the features of {cut['id']} cannot be read; run stage 2 again") from error
    supervision = cut["supervisions"][0]
    times = _times(supervision, cut["start"], len(features))
    words = tuple(supervision.get("text", "").split())
    return Utterance(cut["id"], supervision.get("speaker", cut["id"]), words, features, times)


def _times(supervision: dict[str, Any], start: float, num_frames: int) -> dict[str, list[Span]]:
    """Lhotse's times count from the start of the recording, and the utterance begins at ``start``."""

    def frame(seconds: float) -> int:
        return min(max(round((seconds - start) / FRAME_SHIFT), 0), num_frames)

    return {
        tier: [Span(label, frame(begin), frame(begin + duration)) for label, begin, duration, *_ in items]
        for tier, items in supervision.get("alignment", {}).items()
    }


def read_times(folder: Path, tier: str) -> dict[str, list[Span]]:
    """A tier of the supervisions, by utterance id. For the test set, only a scorer calls this."""
    rows = read_manifest(folder / "supervisions.jsonl.gz")
    times = {row["id"]: _times(row, row["start"], round(row["duration"] / FRAME_SHIFT)) for row in rows}
    return {id: tiers[tier] for id, tiers in times.items() if tier in tiers}
