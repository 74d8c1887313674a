"""Parallel work through Dask: on this machine's threads, or on a cluster's workers."""

import math
import operator
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial, reduce
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from autolex.compute.spool import Spool

if TYPE_CHECKING:
    from autolex.compute.cluster import Cluster

T = TypeVar("T")
R = TypeVar("R")
_AHEAD = 8  # items for each thread whose results may be held at once
_CPU_LIMIT = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """Those that this process may run on, or fewer under a container's limit on CPU time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, _CPU_LIMIT.read_text().split())
    except (OSError, ValueError):  # no such file, or "max"
        return cores
    return min(cores, math.ceil(quota / period))


@dataclass(frozen=True)
class Jobs:
    count: int = 1
    scratch: Path | None = None  # for arrays that grow with the corpus; without one they stay in memory
    cluster: "Cluster | None" = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A job that reaches a worker does any jobs of its own there, in turn."""
        return Jobs, ()

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Results in the order of the items, so that sums do not depend on who does the work.

        On a cluster the function runs in another process, and perhaps more than once. So in a step, it changes nothing
        that the caller holds.
        """
        if self.cluster:
            return self.cluster.map(function, items)
        return map(function, items) if self.count == 1 else self._on_threads(function, iter(items))

    def total(self, function: Callable[[T], tuple[Any, ...]], items: Iterable[T]) -> tuple[Any, ...]:
        """Each place of the results, added up."""
        return reduce(lambda a, b: tuple(map(operator.add, a, b)), self.map(function, items))

    def spool(self) -> Spool:
        return Spool.under(self.scratch)

    def _on_threads(self, function: Callable[[T], R], items: Iterator[T]) -> Iterator[R]:
        with ThreadPoolExecutor(self.count) as pool:
            while batch := list(islice(items, _AHEAD * self.count)):
                if len(batch) == 1:
                    yield function(batch[0])
                    continue
                import dask.threaded  # one short file is transcribed without waiting for it

                graph = {("job", index): (partial(function, item),) for index, item in enumerate(batch)}
                yield from dask.threaded.get(graph, list(graph), pool=pool)
