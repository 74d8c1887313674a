"""Checked Lhotse manifests for the train, dev and test sets."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import soundfile
from lhotse import (
    AudioSource,
    Recording,
    RecordingSet,
    SupervisionSegment,
    SupervisionSet,
    validate_recordings_and_supervisions,
)
from lhotse.audio import AudioLoadingError, DurationMismatchError
from lhotse.supervision import AlignmentItem

from autolex.corpus.sets import SETS, CorpusInfo
from autolex.errors import AutolexError, some
from autolex.files import replacing, write_json
from autolex.lexicon import Lexicon
from autolex.ngram import END, START

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Item:
    """One utterance: a supervision with the recording that it points into."""

    recording: Recording
    supervision: SupervisionSegment

    @classmethod
    def from_file(cls, id: str, path: Path, speaker: str, words: Iterable[str]) -> "Item":
        recording = read_recording(id, path)
        return cls(
            recording,
            SupervisionSegment(id, id, 0.0, recording.duration, text=" ".join(words), speaker=speaker),
        )

    @property
    def id(self) -> str:
        return self.supervision.id

    @property
    def speaker(self) -> str:
        return self.supervision.speaker or self.id

    @property
    def words(self) -> list[str]:
        return (self.supervision.text or "").split()

    def with_phones(self, phones: list[AlignmentItem]) -> "Item":
        return Item(self.recording, self.supervision.with_alignment("phone", phones)) if phones else self

    def samples(self, sampling_rate: int) -> np.ndarray:
        """(samples,) in -1 to 1, the channels mixed. Lhotse reads and resamples."""
        path = self.recording.sources[0].source
        try:
            audio = self.recording.resample(sampling_rate).load_audio(
                offset=self.supervision.start, duration=self.supervision.duration
            )
        except (AudioLoadingError, DurationMismatchError, OSError, RuntimeError) as error:
            raise AutolexError(f"{path}: cannot be read as audio: {str(error).splitlines()[0]}") from error
        if not np.isfinite(audio).all():
            raise AutolexError(f"{path}: holds samples that are not numbers")
        return audio.mean(axis=0)


def read_recording(id: str, path: Path) -> Recording:
    """Describe an audio file. The length is what the file holds, even if its header promises more."""
    if not path.is_file():
        raise AutolexError(f"{path}: no such audio file")
    try:
        info = soundfile.info(path)
    except soundfile.LibsndfileError as error:
        raise AutolexError(f"{path}: cannot be read as audio: {error.error_string}") from error
    if info.frames == 0:
        raise AutolexError(f"{path}: the file holds no samples")
    source = AudioSource("file", list(range(info.channels)), str(path.absolute()))
    return Recording(id, [source], info.samplerate, info.frames, info.frames / info.samplerate)


def write_corpus(
    data: Path, sets: Mapping[str, Sequence[Item]], info: CorpusInfo, lexicon: Lexicon | None = None
) -> None:
    """Check the three sets, then replace ``data`` with their manifests and the expert lexicon."""
    _check(sets, info.name)
    if lexicon:
        lexicon.covering({word for item in sets["train"] for word in item.words}, f"{info.name}'s lexicon")
    if data.is_dir() and any(data.iterdir()) and not (data / "corpus.json").exists():
        raise AutolexError(f"{data}: holds files that autolex did not write; choose another --work-dir")
    with replacing(data) as folder:
        for name in SETS:
            items = sorted(sets[name], key=lambda item: item.id)
            recordings = RecordingSet.from_recordings({i.recording.id: i.recording for i in items}.values())
            supervisions = SupervisionSet.from_segments(item.supervision for item in items)
            validate_recordings_and_supervisions(recordings, supervisions)
            (folder / name).mkdir(parents=True)
            recordings.to_file(folder / name / "recordings.jsonl.gz")
            supervisions.to_file(folder / name / "supervisions.jsonl.gz")
            minutes = sum(item.supervision.duration for item in items) / 60
            speakers = len({item.speaker for item in items})
            log.info("%s: %d utterances, %.1f minutes, speakers: %d", name, len(items), minutes, speakers)
        write_json(folder / "corpus.json", asdict(info))
        if lexicon:
            lexicon.write(folder / "expert")


def _check(sets: Mapping[str, Sequence[Item]], corpus: str) -> None:
    for name in SETS:
        if not any(item.words for item in sets[name]):
            raise AutolexError(f"{corpus}: the {name} set has no transcribed utterance")
    items = [item for name in SETS for item in sets[name]]
    uses = Counter(item.id for item in items)
    if twice := [item.recording.sources[0].source for item in items if uses[item.id] > 1]:
        raise AutolexError(f"utterances share an id: {some(twice)}")
    for item in items:
        path = item.recording.sources[0].source
        if item.id.split() != [item.id]:
            raise AutolexError(f"{path}: the utterance id {item.id!r} holds a blank")
        if START in item.words or END in item.words:
            raise AutolexError(f"{path}: the transcript holds {START} or {END}, which are reserved")
        if item.supervision.end > item.recording.duration + 1e-3:
            raise AutolexError(f"{path}: {item.id} ends at {item.supervision.end} s, past the audio's end")


def read_items(folder: Path) -> list[Item]:
    recordings = {r.id: r for r in RecordingSet.from_file(folder / "recordings.jsonl.gz")}
    supervisions = SupervisionSet.from_file(folder / "supervisions.jsonl.gz")
    return [Item(recordings[supervision.recording_id], supervision) for supervision in supervisions]
