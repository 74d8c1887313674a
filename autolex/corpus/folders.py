"""Finding files in folders as people have them."""

import logging
import mimetypes
import os
from collections.abc import Iterable
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import visible_files
from autolex.corpus.sets import AUDIO_SUFFIXES

log = logging.getLogger(__name__)
_ANNOTATIONS = (".textgrid", ".eaf", ".pfsx", ".lab", ".srt", ".vtt", ".ctm", ".trs", ".cha", ".md", ".tsv", ".jsonl")


def _is_document(path: Path) -> bool:
    kind = mimetypes.guess_type(path.name.lower())[0] or ""
    known = kind.startswith(("text/", "image/")) or any(part in kind for part in ("json", "xml", "pdf", "document"))
    return known or path.suffix.lower() in _ANNOTATIONS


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
        below = [(file, is_audio(file)) for file in visible_files(path)] if path.is_dir() else [(path, True)]
        files = [file for file, wanted in below if wanted]
        if others := [str(file) for file, wanted in below if not wanted and not _is_document(file)]:
            log.warning("passed over, as the suffix is not one of audio: %s; name a file to try it", some(others))
        if not files:
            raise AutolexError(f"{path}: holds no audio files (.wav, .flac, .mp3, .m4a, .mp4 and the like)")
        found += files
    return list(dict.fromkeys(found))
