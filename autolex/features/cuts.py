"""Lhotse's cuts for a set whose features are stored."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lhotse import CutSet, Features, MonoCut, Recording, SupervisionSegment, fastcopy

from autolex.features.clips import Analysed
from autolex.features.frontend import FRAME_SHIFT


class StoredFeatures(NamedTuple):
    key: str  # the file's path below ``feats/``
    frames: int
    dim: int
    crc: int  # it makes the cuts differ whenever their features do


def make_cuts(
    pairs: Sequence[tuple[dict[str, Any], dict[str, Any]]],
    clips: Sequence[Analysed],
    stored: Sequence[StoredFeatures],
    rate: int,
    folder: Path,
) -> CutSet:
    """From each utterance's rows of the manifests in ``folder``. The test set's cuts get no transcripts."""
    cuts = []
    for (recording, supervision), clip, features in zip(pairs, clips, stored, strict=True):
        segment = SupervisionSegment.from_dict(dict(supervision))
        if folder.name == "test":
            segment = fastcopy(segment, text=None, alignment=None)
        cuts.append(_cut(Recording.from_dict(dict(recording)), segment, clip, features, rate, folder / "feats"))
    return CutSet.from_cuts(cuts)


def _cut(
    recording: Recording, segment: SupervisionSegment, clip: Analysed, stored: StoredFeatures, rate: int, feats: Path
) -> MonoCut:
    features = Features(
        type="autolex",
        num_frames=stored.frames,
        num_features=stored.dim,
        frame_shift=FRAME_SHIFT,
        sampling_rate=rate,
        start=segment.start,
        duration=segment.duration,
        storage_type="numpy_files",
        storage_path=str(feats.absolute()),
        storage_key=stored.key,
        recording_id=recording.id,
        channels=0,
    )
    return MonoCut(
        id=segment.id,
        start=segment.start,
        duration=segment.duration,
        channel=0,
        supervisions=[fastcopy(segment, speaker=clip.speaker, start=0.0, channel=0)],
        features=features,
        recording=recording.resample(rate),
        custom={"features_crc": stored.crc, "speech_frames": clip.speech, "kept_frames": clip.kept},
    )
