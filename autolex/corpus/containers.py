"""The sound of phone and video files, such as MP4, M4A and WebM, decoded by FFmpeg's libraries through PyAV.

Samples lie where the file's timestamps put them, as in a player, so times that were marked beside the picture hold.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from autolex.base.errors import AutolexError

# FFmpeg is told which of its readers to use. Left to guess, it would also follow playlists to other files and hosts.
_SIGNATURES = (
    *((4, box, "mov") for box in (b"ftyp", b"moov", b"mdat", b"wide", b"free")),
    (0, b"\x1aE\xdf\xa3", "matroska"),
    (0, b"0&\xb2u", "asf"),
    (0, b"#!AMR", "amr"),
    (8, b"AVI ", "avi"),
    (0, b"caff", "caf"),
    (0, b"\x00\x00\x01\xba", "mpeg"),
    *((0, sync, "aac") for sync in (b"\xff\xf0", b"\xff\xf1", b"\xff\xf8", b"\xff\xf9")),
)
_PACKET_MARKS = (slice(0, 752, 188), slice(4, 772, 192))  # of a transport stream, plain and as camcorders write it
_RUN_UP = 0.5  # seconds before the wanted ones at which decoding starts, as a frame draws on those before it
_JITTER = 0.03  # seconds by which a timestamp may be off before it counts as a gap
_BLOCK = 2**16  # frames
_FULL_SCALE = {"flt": 1, "s16": 2**15, "s32": 2**31}
_DEFAULT_TRACK = 1  # a flag of FFmpeg's
_MOST_DRIFT = 0.2  # seconds. A timestamp that goes back further has started anew
_SEEK_BACK = (0, 1, 10, np.inf)  # seconds
_DOUBTFUL_PACKETS = 16  # after a seek
_MOST_PLANES = 7  # PyAV can read past the end of a frame that has more


def container_format(path: Path) -> str | None:
    """FFmpeg's name for the kind of file, by its first bytes. None for those that libsndfile is left with."""
    with path.open("rb") as file:
        head = file.read(1024)
    if any(head[marks] == b"GGGG" for marks in _PACKET_MARKS) and not head.startswith((b"RIFF", b"FORM", b"NIST")):
        return "mpegts"
    found = next((name for at, mark, name in _SIGNATURES if head.startswith(mark, at)), None)
    return found or ("aac" if head.startswith(b"ID3") and path.suffix.lower() == ".aac" else None)


def _is_plain(frame: Any) -> bool:
    """Such frames need none of FFmpeg's converters, each of which keeps its threads until garbage is collected."""
    return frame.format.packed.name in _FULL_SCALE and len(frame.layout.channels) <= _MOST_PLANES


def _as_floats(frame: Any) -> np.ndarray:
    """(samples, channels) of float32 in -1 to 1."""
    raw = frame.to_ndarray()
    samples = raw.T if frame.format.is_planar else raw.reshape(frame.samples, -1)
    return samples if raw.dtype == np.float32 else samples.astype(np.float32) / _FULL_SCALE[frame.format.packed.name]


def _flags(stream: Any) -> int:
    """Older PyAV does not show them."""
    flags = getattr(stream, "disposition", 0)
    return getattr(flags, "value", flags)


class Track:
    """The sound track of an open file that a player would choose: the default one, or else the first."""

    def __init__(self, container: Any, path: Path) -> None:
        if not container.streams.audio:
            raise AutolexError(f"{path}: has no sound track")
        self._container = container
        self._stream = max(container.streams.audio, key=lambda own: _flags(own) & _DEFAULT_TRACK)
        codec = self._stream.codec_context
        if codec is None or not codec.sample_rate:
            raise AutolexError(f"{path}: cannot be read as audio: its sound is damaged, or in an unknown encoding")
        self.samplerate = codec.sample_rate
        self.channels = len(codec.layout.channels)
        self._origin = (container.start_time or 0) / 1e6  # seconds

    def blocks(self, first: int = 0, count: int | None = None) -> Iterator[np.ndarray]:
        """Pieces of shape (frames, channels), which are ``count`` frames from ``first`` on, or all that there are."""
        end = np.inf if count is None else first + count
        pending = []
        size = 0
        for position, samples in self._frames(first):
            if position >= end:
                break
            pending.append(samples[max(first - position, 0) : int(min(end - position, len(samples)))])
            size += len(pending[-1])
            if size >= _BLOCK:
                yield np.concatenate(pending)
                pending = []
                size = 0
        if size:
            yield np.concatenate(pending)

    def _frames(self, first: int) -> Iterator[tuple[int, np.ndarray]]:
        """Each with its place, and with gaps filled and overlaps cut, from ``first`` or a little before it."""
        position = first
        rate = self.samplerate
        for number, (stated, samples) in enumerate(self._decoded(first / rate - _RUN_UP)):
            if number == 0 and stated is not None and stated < first + _JITTER * rate:
                position = min(stated, first)
            while stated is not None and stated - position > _JITTER * rate:
                gap = min(stated - position, _BLOCK)
                yield position, np.zeros((gap, self.channels), np.float32)
                position += gap
            if stated is not None and _JITTER * rate < position - stated < _MOST_DRIFT * rate:
                samples = samples[position - stated :]
            yield position, samples
            position += len(samples)

    def _decoded(self, seconds: float) -> Iterator[tuple[int | None, np.ndarray]]:
        """From about this time on: the place that each frame states, and its samples."""
        import av

        if seconds > 0:
            self._seek(seconds)
        layout = self._stream.codec_context.layout.name
        converters = {}  # by the kind of frame; None where it needs none
        for frame in self._decode(after_seek=seconds > 0):
            stated = None if frame.time is None else round((frame.time - self._origin) * self.samplerate)
            kind = frame.format.name, frame.layout.name, frame.sample_rate  # a broadcast can change these midway
            if kind not in converters:
                fits = kind[1:] == (layout, self.samplerate) and _is_plain(frame)
                converters[kind] = None if fits else av.AudioResampler("flt", layout, self.samplerate)
            if (converter := converters[kind]) is None:
                yield stated, _as_floats(frame)
                continue
            for converted in converter.resample(frame):
                yield stated, converted.to_ndarray().reshape(-1, self.channels)

    def _seek(self, seconds: float) -> None:
        """To that time or before. FFmpeg's search in an MPEG stream can fail at one time, and succeed at an earlier."""
        import av

        for back in _SEEK_BACK:
            try:
                target = self._origin + max(seconds - back, 0)
                self._container.seek(int(target / self._stream.time_base), stream=self._stream)
                return
            except av.FFmpegError:
                if back == _SEEK_BACK[-1]:
                    raise

    def _decode(self, after_seek: bool) -> Iterator[Any]:
        """In an MPEG stream, a seek can land inside a packet, whose rest may pass for several."""
        import av

        for number, packet in enumerate(self._container.demux(self._stream)):
            try:
                yield from packet.decode()
            except av.InvalidDataError:
                if number >= _DOUBTFUL_PACKETS or not after_seek:
                    raise


@contextmanager
def opened_track(path: Path, format: str) -> Iterator[Track]:
    import av  # most audio does not need it

    try:
        with path.open("rb") as file, av.open(file, "r", format=format, metadata_errors="ignore") as container:
            yield Track(container, path)
    except av.FFmpegError as error:
        raise AutolexError(f"{path}: cannot be read as audio: it is damaged or cut short ({error.strerror})") from error
