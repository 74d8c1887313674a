"""Audio that exists only once a command has run. It is kept as files, so that no manifest of ours holds a command."""

import atexit
import re
import shutil
import subprocess
import tempfile
from itertools import count
from pathlib import Path
from urllib.parse import quote

from autolex.base.errors import AutolexError

_folders: list[Path] = []


def new_folder() -> Path:
    """An empty folder that lasts until the program ends."""
    return Path(tempfile.mkdtemp(dir=_home()))


def _home() -> Path:
    if not _folders:
        _folders.append(Path(tempfile.mkdtemp(prefix="autolex-")).resolve())
        atexit.register(shutil.rmtree, _folders[0], ignore_errors=True)
    return _folders[0]


def is_temporary(path: Path) -> bool:
    return any(folder in path.parents for folder in _folders)


def command_output(command: str, source: Path, id: str) -> Path:
    """Run a shell command that ``source`` holds, and return a file with the audio that it printed.

    The file is named after the recording's ``id``.
    """
    stem = quote(id, safe="")[:200] if re.search(r"[/\0]|^\.", id) or len(id) > 60 else id
    names = (f"{stem}~{number}.wav" if number else f"{stem}.wav" for number in count())
    path = next(path for name in names if not (path := _home() / name).exists())
    with path.open("wb") as file:
        done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, stdout=file, stderr=subprocess.PIPE)
    if done.returncode or not path.stat().st_size:
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["it printed nothing"]
        raise AutolexError(f"{source}: the command {command!r} failed: {said[-1]}")
    return path
