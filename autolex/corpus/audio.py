"""Reading samples from audio files. Training and transcription both hear what this module gives them.

It imports neither Lhotse nor torch.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import soundfile
import soxr

from autolex.base.errors import AutolexError
from autolex.base.watch import note
from autolex.corpus import limits
from autolex.corpus.containers import Track, container_format, opened_track
from autolex.corpus.lengths import SeemingLonger, WavToTheEnd, is_joined, mp3_states_length, understated_length

_BLOCK = 2**18  # frames read at a time, so that memory holds little more than the result
_SAMPLE_BLOCKS = 32
_MP3_RUN_UP = 2**14  # an MP3 frame draws on those before it, so decoding starts this many samples early


@dataclass(frozen=True)
class AudioInfo:
    sampling_rate: int
    num_samples: int
    channels: int

    @property
    def duration(self) -> float:
        return self.num_samples / self.sampling_rate


def audio_info(path: Path) -> AudioInfo:
    """The length is what the file holds, even if its header promises more, or less."""
    note("media", path)
    with _opened(path) as file:
        stated = _stated_length(path, file)
        return AudioInfo(file.samplerate, stated or _decoded_length(path, file, lambda _: None), file.channels)


def decode_whole(path: Path, hear: Callable[[np.ndarray], None]) -> AudioInfo:
    """``hear`` gets all that the file holds, in pieces of shape (frames, channels). Less than it states is an error."""
    note("media", path)
    with _opened(path) as file:
        stated = _stated_length(path, file)
        count = _decoded_length(path, file, hear)
        if stated and count < stated:
            raise AutolexError(f"{path}: damaged: only {count} of its {stated} samples can be decoded")
        return AudioInfo(file.samplerate, count, file.channels)


def _stated_length(path: Path, file: "_Stream | Track") -> int | None:
    """None where the header cannot be trusted."""
    if not isinstance(file, _Stream):
        return None
    if is_joined(path, file.format):
        cause = "is several files joined end to end, of which only the first can be read"
        raise AutolexError(f"{path}: {cause}; convert it, as with ffmpeg -i FILE new.wav")
    return None if file.format == "MP3" else file.frames


def _decoded_length(path: Path, file: "_Stream | Track", hear: Callable[[np.ndarray], None]) -> int:
    count = 0
    for block in file.blocks():
        count += len(block)
        _check_length(path, count, file.samplerate)
        hear(block)
    if not count:
        raise AutolexError(f"{path}: the file holds no samples")
    return count


def read_samples(
    path: Path,
    sampling_rate: int,
    start: float = 0.0,
    duration: float | None = None,
    channels: Sequence[int] | None = None,
) -> np.ndarray:
    """(samples,) of float32 in -1 to 1: the mean of ``channels``, or of all. Times are in seconds."""
    pieces = [np.zeros(0, np.float32)]
    with _opened(path) as file:
        rate = file.samplerate
        resampler = soxr.ResampleStream(rate, sampling_rate, 1) if rate != sampling_rate else None
        count = None if duration is None else to_samples(duration, rate)
        for block in file.blocks(to_samples(start, rate), count):
            if not np.isfinite(block).all():
                raise AutolexError(f"{path}: holds samples that are not numbers")
            mixed = (block if channels is None else block[:, list(channels)]).mean(axis=1)
            pieces.append(resampler.resample_chunk(mixed) if resampler else mixed)
        if resampler:
            pieces.append(resampler.resample_chunk(pieces[0], last=True))
    return np.concatenate(pieces)


def read_blocks(path: Path) -> Iterator[np.ndarray]:
    """The whole file as it is stored, in pieces of shape (frames, channels)."""
    with _opened(path) as file:
        yield from file.blocks()


def refuse_cancelling(path: Path, apart: float, mixed: float) -> None:
    """From the level of a file's channels, and that of their mean."""
    if mixed < 0.1 * apart:
        raise AutolexError(f"{path}: the channels cancel out when they are mixed; save one of them alone")


def checked_duration(path: Path) -> float:
    """Of a recording whose channels are to be mixed. Its start shows whether they can be."""
    info = audio_info(path)
    if info.channels > 1:
        levels = [(np.abs(x).mean(), np.abs(x.mean(axis=1)).mean()) for x in islice(read_blocks(path), _SAMPLE_BLOCKS)]
        refuse_cancelling(path, *np.reshape(levels, (-1, 2)).sum(axis=0))
    return info.duration


def to_samples(seconds: float, sampling_rate: int) -> int:
    """Rounded half up, as Lhotse does."""
    return math.floor(round(seconds * sampling_rate, 8) + 0.5)


class _Stream(soundfile.SoundFile):
    """soundfile seeks after each read of a file that allows it, and a seek disturbs the MP3 decoder."""

    def seekable(self) -> bool:
        return False

    def blocks(self, first: int = 0, count: int | None = None) -> Iterator[np.ndarray]:
        if first >= self.frames:
            return
        if first:
            run_up = min(first, _MP3_RUN_UP) if self.format == "MP3" else 0
            if super().seekable():
                self.seek(first - run_up)
            else:
                run_up = first
            self.read(run_up, dtype="float32")
        left = self.frames - first if count is None else min(count, self.frames - first)
        while left > 0 and len(block := self.read(min(left, _BLOCK), dtype="float32", always_2d=True)):
            left -= len(block)
            yield block


@contextmanager
def _opened(path: Path) -> Iterator[_Stream | Track]:
    if not path.is_file():
        raise AutolexError(f"{path}: no such audio file")
    try:
        with ExitStack() as stack:
            if format := container_format(path):
                yield stack.enter_context(opened_track(path, format))
                return
            at = understated_length(path)
            source = os.fsencode(path.absolute()) if at is None else stack.enter_context(WavToTheEnd(path, at))
            file = stack.enter_context(_Stream(source))
            guessed = file.format == "MP3" and not mp3_states_length(path)
            if guessed:
                file = stack.enter_context(_Stream(stack.enter_context(SeemingLonger(path))))
            if file.frames == 0:
                raise AutolexError(f"{path}: the file holds no samples")
            if file.frames >= 2**62:
                raise AutolexError(
                    f"{path}: the file does not state its length; it is cut short, or needs saving again"
                )
            if not guessed:
                _check_length(path, file.frames, file.samplerate)
            yield file
    except soundfile.LibsndfileError as error:
        raise AutolexError(f"{path}: cannot be read as audio: {_cause(path) or error.error_string}") from error
    except OSError as error:
        raise AutolexError(f"{path}: cannot be read: {error.strerror}") from error


def _check_length(path: Path, num_samples: int, sampling_rate: int) -> None:
    if num_samples > limits.RECORDING_HOURS * 3600 * sampling_rate:
        raise AutolexError(f"{path}: longer than the limit of {limits.RECORDING_HOURS} hours")


def _cause(path: Path) -> str | None:
    with path.open("rb") as file:
        head = file.read(1024)
    if not head:
        return "the file is empty"
    if head.startswith(b"NIST_1A") and b"shorten" in head:
        return "it is SPHERE compressed with shorten; unpack it with sph2pipe"
    return None
