"""Reading with errors that name the file, and writing whole or not at all."""

import codecs
import gzip
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from autolex.errors import AutolexError


def read_text(path: Path) -> str:
    """Decode UTF-8, or UTF-16 with a byte-order mark, gzipped or not. Line ends become ``\\n``."""
    try:
        raw = path.read_bytes()
        if raw[:2] == b"\x1f\x8b":
            raw = gzip.decompress(raw)
    except (OSError, EOFError, zlib.error) as error:
        raise AutolexError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from error
    utf16 = raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise AutolexError(f"{path}: byte {error.start} is not valid text; save the file as UTF-8") from error
    if "\0" in text:
        raise AutolexError(f"{path}: holds NUL bytes, so it is not text; save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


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
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise AutolexError(f"{path}: missing or damaged: {error}") from error


def write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with replacing(path) as temporary:
        temporary.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def write_json(path: Path, value: Any) -> None:
    write_lines(path, [json.dumps(value, indent=1, ensure_ascii=False)])


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name to write a file or folder under. On success it takes the place of ``path``."""
    path.parent.mkdir(parents=True, exist_ok=True)
    new, old = (path.with_name(f".{age}-{os.getpid()}-{path.name}") for age in ("new", "old"))
    try:
        yield new
        if path.is_dir() and not path.is_symlink():
            path.rename(old)
        new.replace(path)
    finally:
        remove(new)
        if path.exists():
            remove(old)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
