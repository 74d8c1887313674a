"""What a step leaves in a model folder beside the model, for later steps and for the user."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from autolex.acoustic.projection import Transforms
from autolex.base.files import read_arrays, read_bytes, read_rows, write_arrays, write_lines
from autolex.model.header import HEADER, read_header

LEFT_OUT = "mismatched.txt"
SKIPPED = "skipped.txt"
SPEAKERS = "speakers.npz"
_SETS = ("train", "dev")


def text_file(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def read_left_out(folder: Path) -> dict[str, str]:
    return read_reasons(folder / LEFT_OUT)


def read_reasons(path: Path) -> dict[str, str]:
    rows = read_rows(path) if path.exists() else []
    return {id: " ".join(reason) for _, (id, *reason) in rows}


def read_transforms(folder: Path) -> dict[str, Transforms]:
    arrays = read_arrays(folder / SPEAKERS)
    return {name: dict(zip(arrays[f"{name}_speakers"].tolist(), arrays[name], strict=True)) for name in _SETS}


def read_extras(folder: Path) -> dict[str, bytes]:
    """The files that are not the model's own."""
    model_files = read_header(folder).all_files if (folder / HEADER).exists() else []
    own = {*model_files, LEFT_OUT, SKIPPED, SPEAKERS}
    paths = (path for path in sorted(folder.glob("[!.]*")) if path.is_file() and path.name not in own)
    return {path.name: read_bytes(path) for path in paths}


def write_reasons(path: Path, reasons: Mapping[str, str]) -> None:
    write_lines(path, (f"{id} {reason}" for id, reason in reasons.items()))


def write_transforms(folder: Path, transforms: Mapping[str, Transforms]) -> None:
    speakers = {f"{name}_speakers": np.array(list(transforms[name]), str) for name in _SETS}
    matrices = {name: np.array(list(transforms[name].values()), np.float32) for name in _SETS}
    write_arrays(folder / SPEAKERS, {**speakers, **matrices})
