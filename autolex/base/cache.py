"""The user's cache folder, for what takes long to build. Deleting it, or failing to write it, only costs time."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from autolex.base.errors import AutolexError

_PACKAGE = Path(__file__).parents[1]


def cache_folder(kind: str) -> Path:
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "autolex" / kind
    except RuntimeError as error:
        raise AutolexError("there is no home folder for the cache; set XDG_CACHE_HOME") from error


def cache_path(kind: str, sources: Iterable[Path], description: str = "") -> Path | None:
    """A name for the arrays that this package's code builds from these files and this description, if there is one."""
    digest = hashlib.sha256(description.encode())
    try:
        for file in [*sources, *sorted(_PACKAGE.rglob("*.py"))]:
            digest.update(hashlib.sha256(file.read_bytes()).digest())
        return cache_folder(kind) / f"{digest.hexdigest()[:32]}.npz"
    except (OSError, AutolexError):
        return None


def keep_latest(folder: Path, count: int) -> None:
    for old in sorted(folder.glob("*.npz"), key=lambda file: file.stat().st_mtime)[:-count]:
        old.unlink()
