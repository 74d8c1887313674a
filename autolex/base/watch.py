"""What a step reads and writes is reported here, so that a rerun can tell whether it has changed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

# A file is known by its content. Audio, or a whole folder, is known by its sizes and times, as reading it all would
# take too long. Settings are known by their values, whichever folders they come from, and code without its comments.
Kind = Literal["file", "code", "media", "settings", "written"]
_observers: list[Callable[[Kind, Path], None] | None] = [None]


def note(kind: Kind, path: Path) -> None:
    if observer := _observers[-1]:
        observer(kind, path)


@contextmanager
def watching(observer: Callable[[Kind, Path], None] | None) -> Iterator[None]:
    """``None`` is for reading that does not shape the step's result."""
    _observers.append(observer)
    try:
        yield
    finally:
        _observers.pop()
