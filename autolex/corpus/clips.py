"""A set's utterances as stretches of audio, read from the manifests without Lhotse."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from autolex.base.errors import AutolexError
from autolex.corpus.audio import read_samples
from autolex.corpus.sets import read_manifest


@dataclass(frozen=True)
class Clip:
    id: str
    speaker: str
    audio: Path
    start: float  # seconds
    duration: float
    channels: list[int] | None = None  # to be mixed; by default all

    @classmethod
    def of(cls, recording: dict[str, Any], supervision: dict[str, Any]) -> "Clip":
        """From rows of the manifests. Only files are read: no command is ever run."""
        source, *others = recording["sources"]
        if source["type"] != "file" or others or recording.get("transforms"):
            raise AutolexError(f"the recording {recording['id']} is not a plain audio file; run stage 1 again")
        id = supervision["id"]
        channel = supervision.get("channel", 0)
        span = supervision["start"], supervision["duration"], channel if isinstance(channel, list) else [channel]
        return cls(id, supervision.get("speaker") or id, Path(source["source"]), *span)

    def samples(self, sampling_rate: int) -> np.ndarray:
        """(samples,) in -1 to 1."""
        samples = read_samples(self.audio, sampling_rate, self.start, self.duration, self.channels)
        if len(samples) < (self.duration - 0.01) * sampling_rate:
            raise AutolexError(f"{self.audio}: ends before {self.id} does; run stage 1 again if it has changed")
        return samples


def read_pairs(folder: Path) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Each supervision's recording, and the supervision."""
    recordings = {row["id"]: row for row in read_manifest(folder / "recordings.jsonl.gz")}
    return [(recordings[row["recording_id"]], row) for row in read_manifest(folder / "supervisions.jsonl.gz")]


def read_clips(folder: Path) -> list[Clip]:
    return [Clip.of(*pair) for pair in read_pairs(folder)]
