"""Two systems that are one model, as where the letters are kept. What is made from the one is copied for the other."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_bytes, replacing
from autolex.model.header import HEADER, TUNED, read_header

_DECODED = ("hyp.txt", "first_pass.txt", "failed.txt", "decode.json")  # scoring adds the rest


def is_same_model(first: Path, second: Path) -> bool:
    """Apart from how each came about."""
    header = read_header(first)
    other = read_header(second)
    if header.provenance.fingerprint != other.provenance.fingerprint:
        return False
    if replace(header, provenance=other.provenance) != other or _trained_files(first) != _trained_files(second):
        return False
    names = (name for name in _trained_files(first) if name != HEADER)
    return all(read_bytes(first / name) == read_bytes(second / name) for name in names)


def copy_trained(source: Path, out: Path) -> None:
    _copy(source, _trained_files(source), out)


def copy_decoding(source: Path, twin: Path) -> None:
    if not is_same_model(source, twin):
        raise AutolexError(f"{twin}: is another model than {source}, and must be decoded itself")
    _copy(source / TUNED, sorted(path.name for path in (source / TUNED).glob("[!.]*")), twin / TUNED)
    for folder in ("decode_dev", "decode_test"):
        _copy(source / folder, (name for name in _DECODED if (source / folder / name).exists()), twin / folder)


def _trained_files(folder: Path) -> list[str]:
    """The model's own, and those that its step left beside them."""
    return sorted({*read_header(folder).all_files, *(path.name for path in folder.glob("[!.]*") if path.is_file())})


def _copy(source: Path, names: Iterable[str], out: Path) -> None:
    with replacing(out) as new:
        for name in names:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(read_bytes(source / name))
