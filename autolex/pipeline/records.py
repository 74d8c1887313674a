"""What each step of a work folder read and wrote, and whether that still holds.

An entry is ``kind:name`` with a digest. A name within the work folder or the installation is relative to it, so
either can move. So can the corpus, and a file that an option names.
"""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from autolex.base.config import merged_settings, settings_files
from autolex.base.errors import AutolexError
from autolex.base.files import read_bytes, read_json, visible_files, write_json
from autolex.base.watch import watching
from autolex.pipeline.code_digests import CodeDigests

STATE = ".autolex"  # in a work folder
WORK = "{work}"
INSTALLATION = "{autolex}"
GIVEN = "{given}"
_PACKAGE_HOME = Path(__file__).resolve().parents[2]
_HOME = re.compile(rb'"storage_path": "[^"]*"')  # where the features were when their cuts were written
_AUDIO = re.compile(rb'"source": "(?:[^"\\]|\\.)*"')  # and the audio. The cuts have a checksum of what was made of it
PROBLEMS = "problems.txt"  # in data/. Stages 1 and 2 both write to it, so neither records it
_MISSING = "missing"
_PARTS = f"file:{WORK}{os.sep}exp{os.sep}steps{os.sep}"


@dataclass
class Record:
    command: list[str]
    inputs: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> "Record | None":
        """One that is damaged, or in another version's form, counts as none."""
        try:
            with watching(None):
                return cls(**read_json(path))
        except (AutolexError, TypeError):
            return None

    def write(self, path: Path) -> None:
        with watching(None):
            write_json(path, asdict(self))


class Records:
    def __init__(self, work: Path, conf: Sequence[Path] = (), given: Sequence[Path] = ()) -> None:
        """``conf`` has the folders of settings, the defaults first. ``given`` are a user's files that options name."""
        self.work = work.absolute()
        self.conf = conf
        self.given = {f"{GIVEN}{number}{os.sep}{path.name}": path for number, path in enumerate(given)}
        self.folder = self.work / STATE
        self.code = CodeDigests(self.folder / "code.digests")

    def path(self, step: str) -> Path:
        return self.folder / f"{step}.json"

    def portable(self, text: str) -> str:
        for mark, path in self.given.items():
            option, sign, value = text.partition("=") if text.startswith("--") else ("", "", text)
            if Path(value).absolute() == path.absolute():
                return option + sign + mark
        for home, mark in ((self.work, WORK), (_PACKAGE_HOME, INSTALLATION)):
            text = mark if text == str(home) else text.replace(f"{home}{os.sep}", f"{mark}{os.sep}", 1)
        return text

    def located(self, key: str) -> Path:
        name = key.partition(":")[2]
        return self.given.get(name) or Path(
            name.replace(WORK, str(self.work), 1).replace(INSTALLATION, str(_PACKAGE_HOME), 1)
        )

    def digest(self, key: str, with_audio_paths: bool = False) -> str:
        kind = key.partition(":")[0]
        path = self.located(key)
        try:
            with watching(None):
                if kind == "size":
                    return str(path.stat().st_size)
                if kind == "code":
                    return self.code.of(read_bytes(path))
                if kind == "file":
                    content = read_bytes(path)
                    if path.name == "cuts.jsonl.gz":
                        content = _HOME.sub(b"", content if with_audio_paths else _AUDIO.sub(b"", content))
                else:
                    content = json.dumps(self._settings(path) if kind == "settings" else _listing(path)).encode()
        except (AutolexError, OSError, TypeError):
            return _MISSING
        return hashlib.sha256(content).hexdigest()[:20]

    def changed(self, entries: Mapping[str, str]) -> Path | None:
        """The first that is no longer as recorded. Earlier releases counted the audio's paths in a digest of cuts."""
        for key, digest in entries.items():
            if self.digest(key) != digest and self.digest(key, with_audio_paths=True) != digest:
                return self.located(key)
        return None

    def outdated_scores(self, model: Path) -> Path | None:
        """A file of the work folder that has changed since this model's error rates were worked out from it."""
        if path := self.outdated(f"decode_{model.name}"):
            return path
        scoring = Record.read(self.path("score")) or Record([])
        own = (f"file:{WORK}{os.sep}data{os.sep}", f"file:{self.portable(str(model.absolute()))}{os.sep}")
        return self.changed({key: digest for key, digest in scoring.inputs.items() if key.startswith(own)})

    def outdated(self, step: str) -> Path | None:
        """A file of the work folder that has changed since this step used it, or since one before it did.

        Options, settings and code are left aside: a model trained with others is still what it was. So it is if the
        folders of its parts have been deleted.
        """
        records = {path.stem: record for path in self.folder.glob("*.json") if (record := Record.read(path))}
        writers = {key: name for name, record in records.items() for key in record.outputs}
        agenda = [step] if step in records else []
        for name in agenda:  # grows as it is read
            own = {key: digest for key, digest in records[name].inputs.items() if key.startswith(f"file:{WORK}")}
            kept = {
                key: digest for key, digest in own.items() if not key.startswith(_PARTS) or self.located(key).exists()
            }
            if path := self.changed(kept):
                return path
            agenda += sorted({writers[key] for key in own if key in writers} - set(agenda))
        return None

    def _settings(self, name: Path) -> object:
        paths = settings_files(self.conf, name)
        if name.suffix == ".yaml":
            return merged_settings(paths)
        return [read_bytes(path).hex() for path in paths[-1:]]


def _listing(path: Path) -> list[tuple[str, int, int]]:
    """The name, size and time of a file, or of each that the readers would see below a folder."""
    files = [file for file in visible_files(path) if file.exists()] if path.is_dir() else [path]
    return [(str(file.relative_to(path)), (status := file.stat()).st_size, status.st_mtime_ns) for file in files]
