"""libsndfile stops reading at the length that it believes. These views of a file make it read to the true end."""

import io
import mmap
import re
from pathlib import Path
from typing import Any, BinaryIO

_MP3_BIT_RATES = 40  # the highest over the lowest
_ID3V1_BYTES = 128
_LEAST_MP3_BYTES = 3000  # more than a last frame or two


def understated_length(path: Path) -> int | None:
    """Where a WAV header states the length of its samples, if more samples follow than it says.

    A recorder that loses power leaves zero there, or the length at its last save.
    """
    with path.open("rb") as file:
        head = file.read(12)
        end = path.stat().st_size
        if head[:4] != b"RIFF" or head[8:] != b"WAVE":
            return None
        while len(chunk := file.read(8)) == 8:
            size = int.from_bytes(chunk[4:], "little")
            body = file.tell()
            if chunk[:4] == b"data":
                file.seek(body + size)
                after = file.read(9)
                left = end - body - size
                metadata = _is_metadata(after, left) or (size % 2 == 1 and _is_metadata(after[1:], left - 1))
                return None if left < 8 or metadata else body - 4
            file.seek(body + size + size % 2)
    return None


def _is_metadata(head: bytes, left: int) -> bool:
    chunk = re.match(rb"[A-Za-z_][\w ]{3}", head) and int.from_bytes(head[4:8], "little") <= left
    return bool(chunk) or head.startswith((b"ID3", b"TAG", b"APETAG", b"LIST"))


class WavToTheEnd(io.FileIO):
    """A WAV file, seen with a length field that covers the rest of the file."""

    def __init__(self, path: Path, at: int) -> None:
        super().__init__(path)
        self.at = at
        self.length = min(path.stat().st_size - at - 4, 2**32 - 1).to_bytes(4, "little")

    def readinto(self, buffer: Any) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        for position in range(max(start, self.at), min(start + count, self.at + 4)):
            memoryview(buffer)[position - start] = self.length[position - self.at]
        return count


def mp3_states_length(path: Path) -> bool:
    """Whether the first frame, after any ID3 tag, is the one that counts the frames."""
    with path.open("rb") as file:
        _skip_id3(file)
        return bool(re.search(rb"(Xing|Info)\0\0\0", file.read(4096)))


def _skip_id3(file: BinaryIO) -> int:
    """From the file's start. Returns the place after the tag."""
    head = file.read(10)
    return file.seek(10 + sum(byte << 7 * (3 - i) for i, byte in enumerate(head[6:])) if head[:3] == b"ID3" else 0)


def is_joined(path: Path, format: str) -> bool:
    """Whether another MP3 or Ogg file follows the first, at whose end reading stops."""
    if format not in ("MP3", "OGG"):
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if format == "OGG":  # the first pages of all its streams come before any other
            return content.find(b"OggS\0\2" + bytes(8), content.find(b"OggS\0\0")) > 0
        start = _skip_id3(file)
        stated = re.search(rb"(?s)(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}(.{4})", file.read(4096))
        end = start + int.from_bytes(stated[1], "big") if stated else len(content)
        follows = re.match(rb"(?s)(TAG.{125})?(ID3|\xff[\xe0-\xff])", content[end : end + 2 * _ID3V1_BYTES])
        return bool(follows) and len(content) - end > _LEAST_MP3_BYTES


class SeemingLonger(io.FileIO):
    """An MP3 file whose length the decoder would guess from its size and its first frame's bit rate.

    With a varying bit rate that guess can be far too short, so the file claims a size for which it never is.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.size = _MP3_BIT_RATES * path.stat().st_size + _ID3V1_BYTES

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return super().seek(self.size + offset) if whence == io.SEEK_END else super().seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        if self.tell() != self.size - _ID3V1_BYTES:
            return super().readinto(buffer) or 0
        count = min(len(buffer), _ID3V1_BYTES)  # the decoder looks for a tag here, and must find bytes
        memoryview(buffer)[:count] = bytes(count)
        self.seek(count, io.SEEK_CUR)
        return count
