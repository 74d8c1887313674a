"""Arrays that stay on disk until they are used, so that memory does not grow with the corpus.

They are read, not mapped: mapped pages would count as the process's own, and be slow on a network's disk.
"""

import math
import os
import shutil
import tempfile
import uuid
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import writing

K = TypeVar("K")
T = TypeVar("T")
_owned: "weakref.WeakValueDictionary[str, Spool]" = weakref.WeakValueDictionary()


@dataclass(frozen=True, eq=False, slots=True)
class Stored:
    """An array's place in a file. ``np.asarray`` reads it."""

    path: str
    offset: int
    shape: tuple[int, ...]
    dtype: str
    spool: "Spool | None" = None  # lasts as long as this does

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return read_joined([self]).astype(dtype or self.dtype, copy=False)


@dataclass(frozen=True, eq=False, slots=True)
class Rows:
    """Some runs of an array's rows, end to end. ``np.asarray`` reads them."""

    whole: "Array"
    runs: tuple[tuple[int, int], ...]  # the first row and the end of each

    def __len__(self) -> int:
        return sum(end - start for start, end in self.runs)

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), *self.whole.shape[1:]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        whole = np.asarray(self.whole, dtype)
        return np.concatenate([whole[:0], *(whole[start:end] for start, end in self.runs)])


Array = np.ndarray | Stored | Rows


def rows_of(array: Array, start: int, end: int) -> Array:
    """They are read without the others."""
    if not isinstance(array, Stored):
        return Rows(array, ((start, end),))
    offset = array.offset + array.nbytes // len(array) * start
    return replace(array, offset=offset, shape=(end - start, *array.shape[1:]))


def read_joined(parts: Sequence[Array]) -> np.ndarray:
    """The arrays end to end. Neighbours in one file are read together, as opening it costs more than reading."""
    stored = [part for part in parts if isinstance(part, Stored)]
    if len(stored) < len(parts):
        return np.concatenate([np.asarray(part) for part in parts])
    joined = np.empty((sum(map(len, stored)), *stored[0].shape[1:]), stored[0].dtype)
    reads: list[tuple[str, int, int]] = []
    for part in stored:
        follows = reads and reads[-1][0] == part.path and reads[-1][2] == part.offset
        reads.append((part.path, reads.pop()[1] if follows else part.offset, part.offset + part.nbytes))
    room = joined.reshape(-1).view(np.uint8).data
    for path, start, end in reads:
        try:
            with open(path, "rb") as file:  # noqa: PTH123 - a Path would cost as much as the read
                file.seek(start)
                whole = file.readinto(room[: end - start]) == end - start
        except OSError as error:
            raise AutolexError(f"{path}: cannot be read: {error.strerror}") from error
        if not whole:
            raise AutolexError(f"{path}: the file is cut short")
        room = room[end - start :]
    return joined


@dataclass(frozen=True, eq=False)
class Spool:
    """A folder that jobs write arrays into. Without a folder, the arrays stay as they are."""

    folder: str | None

    @classmethod
    def under(cls, scratch: Path | None) -> "Spool":
        """A new folder, which is removed once none of its arrays is in use."""
        if scratch is None:
            return cls(None)
        with writing(scratch):
            folder = tempfile.mkdtemp(dir=scratch)
        spool = _owned[folder] = cls(folder)
        weakref.finalize(spool, shutil.rmtree, folder, ignore_errors=True)
        return spool

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self.folder,)

    def keep(self, arrays: Sequence[np.ndarray]) -> list[Array]:
        """The file has a name of its own, so a job that is done twice disturbs nothing."""
        if self.folder is None:
            return list(arrays)
        path = f"{self.folder}{os.sep}{uuid.uuid4().hex}"
        kept: list[Array] = []
        with writing(Path(path)), Path(path).open("wb") as file:
            for array in arrays:
                kept.append(Stored(path, file.tell(), array.shape, array.dtype.str, self))
                file.write(np.ascontiguousarray(array).data)
        return kept


def _arrived(folder: str | None) -> Spool:
    """In the process that made the folder, a copy is the owner again."""
    return _owned.get(folder or "") or Spool(folder)


class Lazy(Mapping[str, T], Generic[K, T]):
    """A mapping whose values are made from those of another, each time that they are asked for."""

    def __init__(self, sources: Mapping[str, K], make: Callable[[K], T]) -> None:
        self._sources = sources
        self._make = make

    def __getitem__(self, key: str) -> T:
        return self._make(self._sources[key])

    def __contains__(self, key: object) -> bool:
        return key in self._sources

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)
