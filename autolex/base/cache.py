"""The user's cache folder, for what takes long to build. Deleting it, or failing to write it, only costs time."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def cache_path(kind: str, sources: Iterable[Path], description: str = "") -> Path | None:
    """A name for the arrays that this package's code builds from these files and this description, if there is one."""
    digest = hashlib.sha256(description.encode())
    try:
        for file in [*sources, *sorted(_PACKAGE.rglob("*.py"))]:
            digest.update(hashlib.sha256(file.read_bytes()).digest())
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    except (OSError, RuntimeError):
        return None
    return home / "autolex" / kind / f"{digest.hexdigest()[:32]}.npz"


def keep_latest(folder: Path, count: int) -> None:
    for old in sorted(folder.glob("*.npz"), key=lambda file: file.stat().st_mtime)[:-count]:
        old.unlink()
