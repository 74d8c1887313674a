"""A set's features and transcripts, in shards: the pieces that parallel jobs work on."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from autolex.base.errors import AutolexError
from autolex.compute.jobs import Jobs
from autolex.compute.spool import Array, Rows, Stored, read_joined
from autolex.corpus.sets import read_manifest
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.vad import Runs, frames_in

SHARD_FRAMES = 6000  # fixed, so that sums over shards do not depend on the number of jobs
SPEECH = "speech"  # the tier of times that VAD has found
MARKED = "marked"  # the tier of phones that people have marked, in the units of data/marked/lexicon.txt
NPY_HEADER = 128  # bytes, for any array of up to three dimensions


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
    source: Array  # (frames, dim) features, which may be on disk
    times: dict[str, list[Span]] = field(default_factory=dict)  # the corpus's "word" and "phone" times, and others
    kept: Runs | None = None  # the frames of its audio that the features are of, if long pauses are left out
    layers: Array | None = None  # (steps, layers, width) of a speech model, at every second frame of the features
    other_layers: tuple[Array, ...] = ()  # the same steps, with the audio played at other speeds

    @property
    def num_frames(self) -> int:
        return len(self.source)

    @property
    def speech(self) -> np.ndarray:
        """(frames,) True where VAD has found speech, or everywhere if it has not run."""
        mask = np.full(self.num_frames, SPEECH not in self.times)
        for _, start, end in self.times.get(SPEECH, ()):
            mask[start:end] = True
        return mask

    @property
    def audio_frames(self) -> np.ndarray:
        """(frames,) the place of each in the utterance's audio."""
        return np.arange(self.num_frames) if self.kept is None else frames_in(self.kept)

    @property
    def features(self) -> np.ndarray:
        """Read anew each time."""
        return np.ascontiguousarray(self.source, np.float32)


@dataclass(frozen=True, eq=False)
class Shard:
    utterances: list[Utterance]

    @cached_property
    def offsets(self) -> np.ndarray:
        """(utterances + 1,) frames."""
        return np.cumsum([0, *(utterance.num_frames for utterance in self.utterances)])

    @property
    def features(self) -> np.ndarray:
        """(frames, dim): the utterances end to end, read anew each time."""
        return features_of([self])

    def arrays(self) -> list[np.ndarray]:
        """Each utterance's features, read in one go."""
        return np.split(self.features, self.offsets[1:-1])


def features_of(shards: Iterable[Shard]) -> np.ndarray:
    return np.ascontiguousarray(read_joined([u.source for shard in shards for u in shard.utterances]), np.float32)


class Dataset:
    def __init__(self, utterances: Iterable[Utterance]) -> None:
        self.shards: list[Shard] = []
        pending = []
        frames = 0
        for utterance in utterances:
            pending.append(utterance)
            frames += utterance.num_frames
            if frames >= SHARD_FRAMES:
                self.shards.append(Shard(pending))
                pending = []
                frames = 0
        if pending:
            self.shards.append(Shard(pending))

    def __iter__(self) -> Iterator[Utterance]:
        return (utterance for shard in self.shards for utterance in shard.utterances)

    def __len__(self) -> int:
        return sum(len(shard.utterances) for shard in self.shards)

    @property
    def num_frames(self) -> int:
        return sum(int(shard.offsets[-1]) for shard in self.shards)

    @property
    def minutes(self) -> float:
        return self.num_frames * FRAME_SHIFT / 60

    @property
    def vocabulary(self) -> list[str]:
        return sorted({word for utterance in self for word in utterance.words})

    @property
    def word_counts(self) -> Counter[str]:
        return Counter(word for utterance in self for word in utterance.words)

    def mapped(self, features: Callable[[Utterance, np.ndarray], np.ndarray], jobs: Jobs) -> "Dataset":
        """The same utterances in the same shards, with new features from each utterance and its old ones."""
        spool = jobs.spool()
        kept = jobs.map(lambda shard: spool.keep(list(map(features, shard.utterances, shard.arrays()))), self.shards)
        return Dataset(replace(u, source=x) for u, x in zip(self, chain.from_iterable(kept), strict=True))

    def packed(self, jobs: Jobs) -> "Dataset":
        """With one file for each shard, which is quicker to read again and again than one for each utterance."""
        return self.mapped(lambda _, features: features, jobs)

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
        count = np.searchsorted(np.cumsum([utterances[i].num_frames for i in order]), budget)
        return Dataset(utterances[i] for i in sorted(order[: max(1, int(count))]))


def load_dataset(folder: Path) -> Dataset:
    return Dataset(_utterance(cut, folder) for cut in read_manifest(folder / "cuts.jsonl.gz"))


def _utterance(cut: dict[str, Any], folder: Path) -> Utterance:
    row = cut["features"]
    path = folder.absolute() / "feats" / row["storage_key"]  # not storage_path: the folder may have moved
    features = Stored(str(path), NPY_HEADER, (row["num_frames"], row["num_features"]), "<f4")
    if not path.is_file() or path.stat().st_size != NPY_HEADER + features.nbytes:
        raise AutolexError(f"{path}: the features of {cut['id']} are missing or damaged; run stage 2 again")
    supervision = cut["supervisions"][0]
    times = _times(supervision, cut["start"], len(features))
    words = tuple(supervision.get("text", "").split())
    whole = Utterance(cut["id"], supervision.get("speaker", cut["id"]), words, features, times)
    vad = cut.get("custom", {})
    if "speech_frames" not in vad:
        return whole
    times[SPEECH] = [Span(SPEECH, start, end) for start, end in vad["speech_frames"]]
    kept = tuple(map(tuple, vad["kept_frames"]))
    return whole if kept == ((0, len(features)),) else _without_pauses(whole, kept)


def _without_pauses(utterance: Utterance, kept: Runs) -> Utterance:
    frames = frames_in(kept)
    times = {
        tier: [Span(label, *np.searchsorted(frames, [start, end]).tolist()) for label, start, end in spans]
        for tier, spans in utterance.times.items()
    }
    return replace(utterance, source=Rows(utterance.source, kept), times=times, kept=kept)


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
