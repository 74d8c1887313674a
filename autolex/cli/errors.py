"""The errors of single files, after which a command goes on with the others."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from tqdm import tqdm

from autolex.base.errors import AutolexError
from autolex.pipeline.step import BAD_INPUT

T = TypeVar("T")


class Errors:
    def __init__(self) -> None:
        self.status = 0  # for the command to exit with

    def tell(self, error: AutolexError) -> None:
        tqdm.write(f"error: {error}", sys.stderr)
        self.status = BAD_INPUT

    @contextmanager
    def telling(self) -> Iterator[None]:
        """An error inside is told, and ends only that."""
        try:
            yield
        except AutolexError as error:
            self.tell(error)

    def without(self, results: Iterable[T | AutolexError]) -> Iterator[T]:
        """All the results but the errors, which are told."""
        for result in results:
            if isinstance(result, AutolexError):
                self.tell(result)
            else:
                yield result
