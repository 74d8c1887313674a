"""A model folder as a step writes it: the model, and what later steps and the user need to know beside it."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from autolex.acoustic.projection import Transforms
from autolex.base.files import read_arrays, read_bytes, read_rows, replacing, write_arrays, write_lines
from autolex.model.files import MODEL_FILES, check_replaceable, write_model
from autolex.model.system import Model

log = logging.getLogger(__name__)
LEFT_OUT, SKIPPED, SPEAKERS = "mismatched.txt", "skipped.txt", "speakers.npz"
_SETS = ("train", "dev")


@dataclass(frozen=True, eq=False)
class StepOutput:
    model: Model
    left_out: Mapping[str, str]  # utterance id → why its transcript is doubtful
    transforms: Mapping[str, Transforms]  # by set; empty for plain features
    extras: Mapping[str, bytes]  # by file name
    skipped: Mapping[str, str] | None = None  # utterance id → why it cannot be aligned, if that has been tried

    def save(self, folder: Path) -> None:
        check_replaceable(folder)
        with replacing(folder) as new:
            write_model(self.model, new)
            _write_reasons(new / LEFT_OUT, self.left_out)
            if self.skipped is not None:
                _write_reasons(new / SKIPPED, self.skipped)
            if self.transforms:
                _write_transforms(new / SPEAKERS, self.transforms)
            for name, content in self.extras.items():
                (new / name).write_bytes(content)
        hmm = self.model.system.hmm
        log.info("%s: %d units, %d states", folder.name, len(hmm.units), hmm.num_pdfs)
        if self.skipped:
            log.warning("training utterances skipped: %d, listed in %s", len(self.skipped), folder / SKIPPED)


def text_file(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def read_left_out(folder: Path) -> dict[str, str]:
    rows = read_rows(folder / LEFT_OUT) if (folder / LEFT_OUT).exists() else []
    return {id: " ".join(reason) for _, (id, *reason) in rows}


def read_transforms(folder: Path) -> dict[str, Transforms]:
    arrays = read_arrays(folder / SPEAKERS)
    return {name: dict(zip(arrays[f"{name}_speakers"].tolist(), arrays[name], strict=True)) for name in _SETS}


def read_extras(folder: Path) -> dict[str, bytes]:
    """The files that are not the model's own."""
    own = {*MODEL_FILES, LEFT_OUT, SKIPPED, SPEAKERS}
    paths = (path for path in sorted(folder.glob("[!.]*")) if path.is_file() and path.name not in own)
    return {path.name: read_bytes(path) for path in paths}


def _write_reasons(path: Path, reasons: Mapping[str, str]) -> None:
    write_lines(path, (f"{id} {reason}" for id, reason in reasons.items()))


def _write_transforms(path: Path, transforms: Mapping[str, Transforms]) -> None:
    speakers = {f"{name}_speakers": np.array(list(transforms[name]), str) for name in _SETS}
    matrices = {name: np.array(list(transforms[name].values()), np.float32) for name in _SETS}
    write_arrays(path, {**speakers, **matrices})
