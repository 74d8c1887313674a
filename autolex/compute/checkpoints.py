"""Checkpoints: a step's finished iterations, from which a rerun goes on.

A step is deterministic, so its n-th checkpoint is the same in every run with the same inputs. A rerun takes the stored
result in place of each computation that had finished, and only repeats the little that lies between them. For that to
hold, checkpoints are made by a step's own thread, never from within a job, and what one wraps changes nothing but
through its result.
"""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, write_arrays
from autolex.base.watch import watching
from autolex.compute.codec import decode, encode
from autolex.compute.spool import Spool

T = TypeVar("T")
log = logging.getLogger(__name__)


class Checkpoints:
    def __init__(self, folder: Path | None = None, before_writing: Callable[[], None] = lambda: None) -> None:
        """Without a folder, it keeps nothing."""
        self.folder = folder
        self._before_writing = before_writing
        self._within = ""
        self._calls = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Checkpoints, ()

    def once(self, name: str, compute: Callable[[], T]) -> T:
        nothing: Any = None
        return self.repeat(name, 1, nothing, lambda *_: compute())

    def repeat(self, name: str, count: int, state: T, advance: Callable[[int, T], T]) -> T:
        """Apply ``advance`` with each number below ``count``. The latest state is all that is kept."""
        if self.folder is None:
            for number in range(count):
                state = advance(number, state)
            return state
        within = self._within
        calls = self._calls + 1
        path = self.folder / f"{within}{calls}-{name}.npz"
        done, state = _read(path) or (0, state)
        for number in range(done, count):
            self._within = f"{within}{calls}.{number}."
            self._calls = 0
            state = advance(number, state)
            self._before_writing()
            state = _write(path, number + 1, state)
            for inner in self.folder.glob(f"{self._within}*"):
                inner.unlink()
        self._within = within
        self._calls = calls
        return state

    def spool(self) -> Spool:
        """For arrays that a result refers to. They last until the step has finished."""
        return Spool(str(self.folder) if self.folder else None)


def _write(path: Path, done: int, state: T) -> T:
    """Returns the state as a rerun would read it, so that both go on from the very same thing."""
    arrays: list[np.ndarray] = []
    tree = encode(state, arrays)
    text = np.frombuffer(json.dumps([done, tree]).encode(), np.uint8)
    with watching(None):
        write_arrays(path, {"tree": text, **{str(index): array for index, array in enumerate(arrays)}})
    return decode(tree, arrays)


def _read(path: Path) -> tuple[int, Any] | None:
    """A checkpoint that a power cut has damaged fails its checksums, and is computed again."""
    if not path.exists():
        return None
    try:
        with watching(None):
            stored = read_arrays(path)
        done, tree = json.loads(stored.pop("tree").tobytes())
        state = decode(tree, [stored[str(index)] for index in range(len(stored))])
    except (AutolexError, AttributeError, KeyError, TypeError, ValueError):
        log.debug("%s is damaged", path, exc_info=True)
        return None
    log.debug("resumed %s after %d", path.stem, done)
    return done, state
