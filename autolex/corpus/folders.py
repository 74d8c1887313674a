"""Finding files in folders as people have them."""

import os
from collections.abc import Iterable
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import visible_files
from autolex.corpus.sets import AUDIO_SUFFIXES


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def is_file(path: Path) -> bool:
    """For a path that comes out of a file, and may be too long to be one."""
    return os.path.isfile(path)  # noqa: PTH113


def locate(name: str, folder: Path) -> Path:
    """A path in a Kaldi table or a manifest counts from where its tools ran: the table's folder or one above it,
    or else the current one."""
    for base in (folder, *folder.resolve().parents, Path()):
        if is_file(base / name):
            return base / name
    raise AutolexError(f"there is no audio file {name[:200]!r}")


def find_audio(paths: Iterable[Path]) -> list[Path]:
    """Each file that is named, whatever its extension, and the audio below each folder. None comes twice."""
    found: list[Path] = []
    for path in map(Path, paths):
        if not path.exists():
            raise AutolexError(f"{path}: no such file or folder")
        files = list(filter(is_audio, visible_files(path))) if path.is_dir() else [path]
        if not files:
            raise AutolexError(f"{path}: holds no audio files (.wav, .flac, .mp3, .m4a, .mp4 and the like)")
        found += files
    return list(dict.fromkeys(found))
