"""Reading with errors that name the file, and writing whole or not at all."""

import gzip
import json
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from autolex.base.errors import AutolexError, some
from autolex.base.text_encoding import decode, decode_lines
from autolex.base.watch import note, watching

_LONGEST_NAME = 240  # bytes. File systems allow 255
_LEFTOVER = re.compile(r"\.(new|old)-(\d{1,7})-(.+)")


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The file's content, unpacked if it is gzipped. More than ``limit`` bytes are refused."""
    note("file", path)
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            if limit and not packed and path.stat().st_size > limit:
                raise _too_large(path, limit)
            stream = gzip.GzipFile(fileobj=file) if packed else file
            pieces = []
            size = 0
            while piece := stream.read(2**20):
                pieces.append(piece)
                size += len(piece)
                if limit and size > limit:
                    raise _too_large(path, limit)
    except (OSError, EOFError, zlib.error) as error:
        raise _unreadable(path, error) from error
    return b"".join(pieces)


def _unreadable(path: Path, error: Exception) -> AutolexError:
    return AutolexError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}")


def _too_large(path: Path, limit: int) -> AutolexError:
    return AutolexError(f"{path}: larger than the limit of {limit // 2**20} MB for this kind of file")


def read_text(path: Path, encoding: str | None = None, limit: int | None = None) -> str:
    """The text of a file, gzipped or not. ``encoding`` is for a file that is not Unicode."""
    return decode(read_bytes(path, limit), path, encoding).text


def stream_lines(path: Path) -> Iterator[str]:
    """The lines of a Unicode file, gzipped or not, that may be too large to hold."""
    note("file", path)
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            yield from decode_lines(gzip.GzipFile(fileobj=file) if packed else file, path)
    except (OSError, EOFError, zlib.error) as error:
        raise _unreadable(path, error) from error


def read_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The line number and the blank-separated fields of each line that is not empty."""
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        if fields := line.split():
            yield number, fields


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise AutolexError(f"{path}: not valid JSON: {error}") from error


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    """Read an ``.npz`` file. Pickles are refused, so that no file can run code."""
    note("file", path)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise AutolexError(f"{path}: missing or damaged: {error}") from error


def visible_files(folder: Path, above: frozenset[Path] = frozenset()) -> list[Path]:
    """All files below a folder in sorted order, through links, without what systems and editors leave behind."""
    real = folder.resolve()
    if real in above:
        return []
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise AutolexError(f"{folder}: cannot be listed: {error.strerror}") from error
    files = []
    for entry in entries:
        if not entry.name.startswith((".", "~$")) and entry.name != "__MACOSX":
            path = folder / entry.name
            files += visible_files(path, above | {real}) if entry.is_dir() else [path]
    return files


def write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)


def write_json(path: Path, value: Any) -> None:
    write_lines(path, [json.dumps(value, indent=1, ensure_ascii=False)])


class _NotWritten(AutolexError):
    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)

    def __str__(self) -> str:
        return "{}: cannot be written: {}".format(*self.args)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """The system's error for a full disk names no file. Of nested writes, the outermost has the name users know."""
    try:
        yield
    except OSError as error:
        raise _NotWritten(path, error.strerror or str(error)) from error
    except _NotWritten as error:
        raise _NotWritten(path, error.args[1]) from error


@contextmanager
def replacing(path: Path, keep_equal: bool = False) -> Iterator[Path]:
    """Yield a name to write a file or folder under. On success it takes the place of ``path``.

    With ``keep_equal``, a folder that already has the same files is left alone, with whatever else it holds.
    """
    new, old = (path.with_name(f".{age}-{os.getpid()}-{_short(path.name)}") for age in ("new", "old"))
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield new
            files = [file.relative_to(new) for file in new.rglob("*") if file.is_file()] if keep_equal else []
            if files and all(_equal(new / file, path / file) for file in files):
                for file in files:
                    note("written", path / file)
                return
            if path.is_dir() and not path.is_symlink():
                path.rename(old)
            new.replace(path)
            note("written", path)
        finally:
            remove(new)
            _settle(old, path)


def _short(name: str) -> str:
    """So that it is still legal with a prefix. Its suffix stays."""
    raw = os.fsencode(name)
    return name if len(raw) <= _LONGEST_NAME else f"{zlib.crc32(raw):08x}{name[-40:]}"


def _equal(a: Path, b: Path) -> bool:
    with watching(None):
        return b.is_file() and (a.read_bytes() == b.read_bytes() or (a.suffix == ".gz" and _unpacks_alike(a, b)))


def _unpacks_alike(a: Path, b: Path) -> bool:
    try:
        return read_bytes(a) == read_bytes(b)
    except AutolexError:
        return False


def _settle(old: Path, path: Path) -> None:
    if os.path.lexists(path):
        remove(old)
    elif old.exists():
        old.rename(path)


def clear_leftovers(folder: Path) -> None:
    """Undo the replacements in this folder that a killed process left half done."""
    for path in folder.glob(".*-*-*"):
        if (match := _LEFTOVER.fullmatch(path.name)) and not _alive(int(match[2])):
            if match[1] == "old":
                _settle(path, folder / match[3])
            else:
                remove(path)


def _alive(pid: int) -> bool:
    import psutil

    try:
        return pid != os.getpid() and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_new(path: Path, text: str) -> None:
    refuse_existing([path])
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="surrogateescape")  # file names may be in any encoding


def refuse_existing(paths: Iterable[Path]) -> None:
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise AutolexError(f"{some(taken, 1)}: already there, and left as it is; remove it, or write elsewhere")


def refuse_filled(folder: Path) -> None:
    if os.path.lexists(folder) and (not folder.is_dir() or any(path.name != ".DS_Store" for path in folder.iterdir())):
        raise AutolexError(f"{folder}: already there and not an empty folder, so it is left as it is; name a new one")
