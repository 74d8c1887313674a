"""Parallel work on threads. The kernels and the matrix products release the interpreter's lock."""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeVar, cast

import numba

T = TypeVar("T")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Jobs:
    count: int = 1

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Results in the order of the items, so that sums do not depend on the number of jobs."""
        if self.count == 1:
            yield from map(function, items)
            return
        with ThreadPoolExecutor(self.count) as pool:
            pending: deque[Future[R]] = deque()
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * self.count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def total(self, function: Callable[[T], tuple[Any, ...]], items: Iterable[T]) -> tuple[Any, ...]:
        """Each place of the results, added up."""
        return reduce(lambda a, b: tuple(map(operator.add, a, b)), self.map(function, items))


def kernel(function: F) -> F:
    """Compile with numba, cached on disk.

    The cache notices changes to the kernel's own file only, so kernels call no kernel from another.
    """
    return cast(F, numba.njit(cache=True, nogil=True)(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered to use SIMD. It must never meet an infinity or a NaN."""
    return cast(F, numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")(function))
