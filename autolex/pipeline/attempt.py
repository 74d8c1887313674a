"""One go at a step: passed over if its record still holds, and otherwise run with checkpoints, and recorded."""

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from autolex.base.files import clear_leftovers, remove, writing
from autolex.base.watch import Kind, watching
from autolex.pipeline.records import PROBLEMS, Record, Records

log = logging.getLogger(__name__)
_FOLDERS = ("data", "data/*", "exp", "exp/*", "exp/*/*", "exp/steps/*/*")  # in which steps replace things
_current: list["Attempt"] = []


def current_attempt() -> "Attempt | None":
    """There is none for a step that is run by hand."""
    return _current[-1] if _current else None


class Attempt:
    def __init__(self, records: Records, step: str, command: Sequence[str]) -> None:
        self.records = records
        self.step = step
        self.checkpoints = records.folder / step
        self.scratch = records.folder / "scratch"
        self.record = Record([records.portable(argument) for argument in command])
        self._written: list[Path] = []
        self._saved = 0  # inputs that the checkpoints know of
        for folder in [records.work, *(found for pattern in _FOLDERS for found in records.work.glob(pattern))]:
            clear_leftovers(folder)

    def why_needed(self) -> str | None:
        """None if the step is up to date. The reason is empty if it has never finished."""
        last = Record.read(self.records.path(self.step))
        if last is None:
            return ""
        if last.command != self.record.command:
            return "its options have changed"
        path = self.records.changed(last.inputs) or self.records.changed(last.outputs)
        return f"{path} has changed" if path else None

    def resumes(self) -> bool:
        """Keeps the checkpoints of an unfinished attempt if that had the same inputs, and otherwise removes them."""
        last = Record.read(self.checkpoints / "inputs.json")
        if last and last.command == self._identity and not self.records.changed(last.inputs):
            self.record.inputs.update(last.inputs)
            return True
        remove(self.checkpoints)
        return False

    @contextmanager
    def running(self) -> Iterator[None]:
        remove(self.scratch)
        with writing(self.records.folder):
            self.scratch.mkdir(parents=True)
            self.checkpoints.mkdir(exist_ok=True)
        _current.append(self)
        try:
            with watching(self._note):
                yield
        finally:
            _current.pop()
            remove(self.scratch)
        self._finish()

    def save_inputs(self) -> None:
        """This is called before each checkpoint, which may depend on anything that has been read so far."""
        self._note_code()
        if len(self.record.inputs) > self._saved:
            Record(self._identity, self.record.inputs).write(self.checkpoints / "inputs.json")
            self._saved = len(self.record.inputs)

    @property
    def _identity(self) -> list[str]:
        """Checkpoints name files in full, so they do not move with their work folder."""
        return [str(self.records.work), *self.record.command]

    def _note(self, kind: Kind, path: Path) -> None:
        if kind == "written":
            self._written.append(path.absolute())
            return
        key = f"{kind}:{path if kind == 'settings' else self.records.portable(str(path.absolute()))}"
        if key not in self.record.inputs:
            self.record.inputs[key] = self.records.digest(key)

    def _note_code(self) -> None:
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == "autolex" and (file := getattr(module, "__file__", None)):
                self._note("code", Path(file))

    def _finish(self) -> None:
        self._note_code()
        for top in self._written:
            below = (Path(folder, name) for folder, _, names in os.walk(top) for name in names if name != PROBLEMS)
            for path in [top] if top.is_file() else [] if top.is_symlink() else below:
                kind = "size" if path.suffix == ".npy" else "file"  # features: their cuts hold their checksums
                key = f"{kind}:{self.records.portable(str(path))}"
                self.record.outputs[key] = self.records.digest(key)
                self.record.inputs.pop(key, None)
        self.records.code.save()
        self.record.write(self.records.path(self.step))
        remove(self.checkpoints)
