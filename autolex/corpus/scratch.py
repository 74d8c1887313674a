"""Audio that exists only once a command has run. It is kept as files, so that no manifest of ours holds a command."""

import atexit
import shutil
import subprocess
import tempfile
from pathlib import Path

from autolex.base.errors import AutolexError

_folders: list[Path] = []


def new_folder() -> Path:
    """An empty folder that lasts until the program ends."""
    if not _folders:
        _folders.append(Path(tempfile.mkdtemp(prefix="autolex-")).resolve())
        atexit.register(shutil.rmtree, _folders[0], ignore_errors=True)
    return Path(tempfile.mkdtemp(dir=_folders[0]))


def is_temporary(path: Path) -> bool:
    return any(folder in path.parents for folder in _folders)


def command_output(command: str, source: Path) -> Path:
    """Run a shell command that ``source`` holds, and return a file with the audio that it printed."""
    path = new_folder() / "output.wav"
    with path.open("wb") as file:
        done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, stdout=file, stderr=subprocess.PIPE)
    if done.returncode or not path.stat().st_size:
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["it printed nothing"]
        raise AutolexError(f"{source}: the command {command!r} failed: {said[-1]}")
    return path
