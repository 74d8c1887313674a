"""What the functions that use a model share: the runtime, and opening the model."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from threadpoolctl import threadpool_limits

from autolex.base.errors import AutolexError
from autolex.base.files import read_json
from autolex.compute.jobs import Jobs, usable_cores
from autolex.graphs.runtime import Runtime
from autolex.model.files import read_model
from autolex.model.system import Model

log = logging.getLogger(__name__)
PathLike = str | os.PathLike[str]


@contextmanager
def running(nj: int | None) -> Iterator[Runtime]:
    """The native engine, which costs no import of torch. The caller's BLAS gets its threads back afterwards."""
    if nj is not None and nj < 1:
        raise AutolexError("--nj must be at least 1")
    with threadpool_limits(1, "blas"):
        yield Runtime(jobs=Jobs(nj or usable_cores()))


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
