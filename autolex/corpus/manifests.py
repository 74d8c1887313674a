"""Checked Lhotse manifests for the train, dev and test sets."""

import logging
import shutil
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from lhotse import (
    AudioSource,
    Recording,
    RecordingSet,
    SupervisionSegment,
    SupervisionSet,
    fastcopy,
    validate_recordings_and_supervisions,
)
from lhotse.supervision import AlignmentItem

from autolex.base.errors import AutolexError, some
from autolex.base.files import remove, replacing, write_json
from autolex.corpus.audio import AudioInfo, audio_info
from autolex.corpus.checks import Segment
from autolex.corpus.scratch import is_temporary
from autolex.corpus.sets import SETS, CorpusInfo
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import END, START
from autolex.lang.orthography import PLAIN, Orthography, write_orthography

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Item:
    """One utterance: a supervision with the recording that it points into."""

    recording: Recording
    supervision: SupervisionSegment

    @classmethod
    def from_file(cls, id: str, path: Path, speaker: str, words: Iterable[str]) -> "Item":
        recording = read_recording(id, path)
        channel = _channel(recording.channel_ids)
        text = " ".join(words)
        return cls(recording, SupervisionSegment(id, id, 0.0, recording.duration, channel, text, speaker=speaker))

    @classmethod
    def from_segment(cls, segment: Segment) -> "Item":
        recording = _recording(segment.recording_id, segment.audio, segment.info)
        channel = _channel(segment.channels)
        text = " ".join(segment.words)
        supervision = SupervisionSegment(
            segment.id, recording.id, segment.start, segment.duration, channel, text, speaker=segment.speaker
        )
        return cls(recording, supervision)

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


def read_recording(id: str, path: Path) -> Recording:
    return _recording(id, path, audio_info(path))


def _recording(id: str, path: Path, info: AudioInfo) -> Recording:
    source = AudioSource("file", list(range(info.channels)), str(path.absolute()))
    return Recording(id, [source], info.sampling_rate, info.num_samples, info.duration)


def _channel(channels: Sequence[int]) -> int | list[int]:
    return channels[0] if len(channels) == 1 else list(channels)


def write_corpus(
    data: Path,
    sets: Mapping[str, Sequence[Item]],
    info: CorpusInfo,
    lexicon: Lexicon | None = None,
    orthography: Orthography = PLAIN,
) -> None:
    """Check the three sets, then replace ``data`` with their manifests and the expert lexicon."""
    _check(sets, info.name)
    if lexicon:
        lexicon.covering(
            {word for item in sets["train"] for word in item.words}, f"{info.name}'s lexicon", orthography.keep_case
        )
    if data.is_dir() and any(data.iterdir()) and not (data / "corpus.json").exists():
        raise AutolexError(f"{data}: holds files that autolex did not write; choose another --work-dir")
    with replacing(data, keep_equal=True) as folder:
        for name in SETS:
            items = sets[name]
            write_set(items, name, folder, data)
            minutes = sum(item.supervision.duration for item in items) / 60
            speakers = len({item.speaker for item in items})
            log.info("%s: %d utterances, %.1f minutes, speakers: %d", name, len(items), minutes, speakers)
        write_json(folder / "corpus.json", asdict(info))
        if lexicon:
            lexicon.write(folder / "expert")
    if not lexicon:
        remove(data / "expert")  # an earlier run's, where the manifests were equal and have been kept
    write_orthography(orthography, data)


def write_set(items: Sequence[Item], name: str, folder: Path, data: Path) -> None:
    """Its manifests, below ``folder``, which will become ``data``."""
    items = sorted(items, key=lambda item: item.id)
    distinct = {item.recording.id: item.recording for item in items}.values()
    recordings = RecordingSet.from_recordings(
        _lasting(recording, Path(name, "audio", str(index)), folder, data) for index, recording in enumerate(distinct)
    )
    supervisions = SupervisionSet.from_segments(item.supervision for item in items)
    validate_recordings_and_supervisions(recordings, supervisions)
    (folder / name).mkdir(parents=True, exist_ok=True)
    recordings.to_file(folder / name / "recordings.jsonl.gz")
    supervisions.to_file(folder / name / "supervisions.jsonl.gz")


def _lasting(recording: Recording, name: Path, folder: Path, data: Path) -> Recording:
    """Audio that a command made is copied into ``folder``, which will become ``data``."""
    source = recording.sources[0]
    if not is_temporary(Path(source.source)):
        return recording
    name = name.with_suffix(Path(source.source).suffix)
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source.source, folder / name)
    return fastcopy(recording, sources=[fastcopy(source, source=str((data / name).absolute()))])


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
