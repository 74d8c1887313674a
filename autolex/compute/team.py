"""Jobs that must all run at once, each in a process of its own, and talk to one another."""

import logging
import os
import pickle
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from autolex.base.errors import AutolexError
from autolex.compute.heap import keep_freed_arrays
from autolex.compute.jobs import Jobs

if TYPE_CHECKING:
    from autolex.compute.cluster import Cluster

R = TypeVar("R")
log = logging.getLogger(__name__)
_ATTEMPTS = 3


@dataclass(frozen=True)
class Member:
    threads: int
    rank: int = 0
    size: int = 1
    place: int = 0  # among the members that see the same GPUs
    host: str = ""  # the address at which its worker listens
    meeting: str = ""  # a file that all can reach, and that does not exist yet

    @property
    def interface(self) -> str:
        """The network of ``host``, so that a member listens no further than its worker does."""
        import psutil

        address = socket.gethostbyname(self.host)
        found = (name for name, own in psutil.net_if_addrs().items() if any(a.address == address for a in own))
        return next(found, "lo")


Team = Callable[[Callable[[Member], R]], R]  # runs a function on all members, and returns the first member's result


@contextmanager
def team(jobs: Jobs, size: int) -> Iterator[Team[Any]]:
    """Workers of the cluster if there is one, and otherwise this process, or new ones on this machine."""
    if jobs.cluster:
        yield partial(_together, jobs.cluster, size, jobs.scratch)
    elif size == 1:
        yield lambda function: function(Member(jobs.count))
    else:
        from autolex.compute.cluster import local_cluster

        with local_cluster(size, max(1, jobs.count // size)) as cluster:
            yield partial(_together, cluster, size, jobs.scratch)


def _together(cluster: "Cluster", size: int, scratch: Path | None, function: Callable[[Member], R]) -> R:
    """If a member dies, all start again."""
    import cloudpickle
    import distributed

    for _ in range(_ATTEMPTS):
        workers = dict(sorted(cluster.workers(size).items())[:size])
        hosts = [distributed.comm.get_address_host(address) for address in workers]
        with tempfile.TemporaryDirectory(dir=scratch) as folder, cluster.answering():
            shown = cluster.client.run(_shown_gpus, workers=list(workers), on_error="ignore")
            views = [(host, shown.get(address)) for host, address in zip(hosts, workers, strict=True)]
            futures = []
            for rank, (address, threads) in enumerate(workers.items()):
                member = Member(threads, rank, size, views[:rank].count(views[rank]), hosts[rank], f"{folder}/meeting")
                packed = cloudpickle.dumps(partial(function, member))
                futures.append(cluster.client.submit(_work, packed, workers=[address], pure=False))
            if _all_finish(cluster, futures, set(workers)):
                return pickle.loads(futures[0].result())
            cluster.client.cancel(futures)
        log.warning("a worker was lost, so its team starts this piece of work again")
    raise AutolexError(f"{cluster.address}: workers died {_ATTEMPTS} times in a row; give them more memory")


def _shown_gpus() -> tuple[str | None, ...]:
    """Which of its host's a worker sees. Slurm may show each job its own as number 0, but also tells the host's."""
    return os.environ.get("CUDA_VISIBLE_DEVICES"), os.environ.get("SLURM_JOB_GPUS")


def _all_finish(cluster: "Cluster", futures: list[Any], workers: set[str]) -> bool:
    """A member's own error is raised, unless a worker has gone, which would explain it."""
    while not all(future.status == "finished" for future in futures):
        failed = [future for future in futures if future.status in ("error", "cancelled")]
        time.sleep(2 if failed else 0.05)  # the scheduler takes a moment to notice a death
        if not workers <= set(cluster.client.nthreads()):
            return False
        for future in failed:
            future.result()
    return True


def _work(packed: bytes) -> bytes:
    keep_freed_arrays()
    return pickle.dumps(pickle.loads(packed)())
