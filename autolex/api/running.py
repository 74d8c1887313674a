"""What the functions that use a model share: the runtime, the settings and the progress bar."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from autolex.cli.installation import DEFAULTS
from autolex.config import load_config
from autolex.engines import Runtime
from autolex.errors import AutolexError
from autolex.files import read_json
from autolex.jobs import Jobs
from autolex.model_files import read_model
from autolex.system import Model

log = logging.getLogger(__name__)
T = TypeVar("T")
PathLike = str | os.PathLike[str]


@contextmanager
def running(nj: int | None) -> Iterator[Runtime]:
    """The native engine, which costs no import of torch. The caller's BLAS gets its threads back afterwards."""
    if nj is not None and nj < 1:
        raise AutolexError("--nj must be at least 1")
    with threadpool_limits(1, "blas"):
        yield Runtime(jobs=Jobs(nj or os.cpu_count() or 1))


def defaults(kind: type[T], name: str) -> T:
    return load_config(kind, [DEFAULTS], name)


def model_folder(path: PathLike) -> Path:
    """A work folder stands for its best model."""
    best = Path(path) / "exp" / "best"
    if not Path(path).exists():
        raise AutolexError(f"{path}: no such model folder")
    return best if best.is_dir() else Path(path)


def open_model(path: PathLike) -> Model:
    folder = model_folder(path)
    warn_if_failed(folder)
    return read_model(folder)


def warn_if_failed(folder: Path) -> None:
    """A model does not need its scores, so they may be missing or damaged."""
    with suppress(AutolexError, KeyError, TypeError):
        if failure := read_json(folder / "decode_dev" / "wer.json")["failure"]:
            log.warning("training has failed for %s: %s", folder, failure)


def progress_bar(title: str, seconds: float) -> "tqdm[Any]":
    """It counts seconds of audio, and shows only on a terminal."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(desc=title, total=seconds, bar_format=layout, disable=None, leave=False, smoothing=0)


def advance(bar: "tqdm[Any]", seconds: float) -> None:
    if not bar.disable and bar.total:
        bar.update(min(seconds, bar.total - bar.n))
