"""What the functions that use a model share: the runtime, and opening the model."""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from autolex.api.paths import PathLike, model_folder, warn_if_failed
from autolex.base.errors import AutolexError
from autolex.compute.jobs import Jobs, usable_cores
from autolex.graphs.runtime import Runtime
from autolex.model.files import read_model, with_failure_mark
from autolex.model.model import Model


@contextmanager
def running(nj: int | None) -> Iterator[Runtime]:
    """The native engine, which costs no import of torch. The caller's BLAS gets its threads back afterwards."""
    if nj is not None and nj < 1:
        raise AutolexError("--nj must be at least 1")
    with threadpool_limits(1, "blas"):
        yield Runtime(jobs=Jobs(nj or usable_cores()))


def open_model(path: PathLike) -> Model:
    with model_folder(path) as folder:
        warn_if_failed(folder, path)
        return with_failure_mark(read_model(folder), folder)
