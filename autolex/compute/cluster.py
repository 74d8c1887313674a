"""Jobs on the workers of a Dask scheduler. They see the same files under the same names, as Kaldi's jobs do.

The scheduler holds all that a job needs, so it can give the job to another worker when one dies.
"""

import logging
import pickle
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

import cloudpickle
import dask
import distributed
from threadpoolctl import threadpool_limits

from autolex.base.errors import AutolexError, some
from autolex.base.installation import __version__
from autolex.compute.heap import keep_freed_arrays

T = TypeVar("T")
R = TypeVar("R")
log = logging.getLogger(__name__)
LOOPBACK = "127.0.0.1"
_AHEAD = 3  # jobs for each of the workers' threads whose results may be held at once
_PATIENCE = 60  # seconds between remarks that workers are awaited
_unpacked: dict[str, Callable[[Any], Any]] = {}  # on a worker: the function of the latest jobs
_unpacking = threading.Lock()


class Cluster:
    def __init__(self, address: str) -> None:
        self.address = address
        self._checked: set[str] = set()  # workers that are known to reach one another
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})  # models are meant to travel so
        try:
            distributed.comm.get_address_host_port(address)  # a client would hang over one that is malformed
            self.client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError, RuntimeError, distributed.TimeoutError) as error:
            raise AutolexError(f"--scheduler {address}: no Dask scheduler answers there: {error}") from error

    def close(self) -> None:
        self.client.close()

    def workers(self, count: int = 1) -> dict[str, int]:
        """Each worker's address and threads, once there are at least ``count``."""
        with self.answering():
            while len(found := self.client.nthreads()) < count:
                try:
                    self.client.wait_for_workers(count, timeout=_PATIENCE)
                except distributed.TimeoutError:
                    log.warning("still waiting for %d of the workers of %s", count - len(found), self.address)
            if not self._checked.issuperset(found):
                self._refuse_unreachable(list(found))
                self._checked = set(found)
        return found

    def _refuse_unreachable(self, workers: list[str]) -> None:
        """Workers fetch from one another, and Dask would try for ever to reach one on another host's loopback."""
        hidden = [worker for worker in workers if _is_loopback(worker)]
        if hidden and any(_joins_two_hosts(*ends) for ends in self._connections()):
            raise AutolexError(
                f"{self.address}: other hosts cannot reach the workers that listen on loopback: {some(hidden)}; "
                "start them with --interface, or with a --host that does not resolve to loopback"
            )

    def _connections(self) -> list[tuple[str, str]]:
        """Both ends of each worker's connection to the scheduler, which need not have autolex."""
        return self.client.run_on_scheduler(
            lambda dask_scheduler: [
                (stream.comm.local_address, stream.comm.peer_address)
                for stream in dask_scheduler.stream_comms.values()
                if stream.comm
            ]
        )

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        ahead = _AHEAD * sum(self.workers().values())
        name = uuid.uuid4().hex
        pending: deque[distributed.Future] = deque()
        with self.answering():
            packed = self.client.submit(bytes, cloudpickle.dumps(function), key=f"function-{name}")
            for index, item in enumerate(items):
                arguments = (__version__, name, packed, cloudpickle.dumps(item))
                pending.append(self.client.submit(_work, *arguments, key=f"job-{name}-{index}", priority=-index))
                if len(pending) > ahead:
                    yield pickle.loads(pending.popleft().result())
            while pending:
                yield pickle.loads(pending.popleft().result())

    @contextmanager
    def answering(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker as error:
            raise AutolexError(
                f"{self.address}: one job killed several workers in turn; give them more memory"
            ) from error
        except (CancelledError, distributed.comm.CommClosedError, distributed.client.ClosedClientError) as error:
            raise AutolexError(f"{self.address}: the scheduler has gone; run the same command to go on") from error


def _is_loopback(address: str) -> bool:
    host = distributed.comm.get_address_host(address)
    return host.startswith("127.") or host in ("::1", "localhost")


def _joins_two_hosts(own: str, peer: str) -> bool:
    return not _is_loopback(peer) and distributed.comm.get_address_host(own) != distributed.comm.get_address_host(peer)


def _work(version: str, name: str, function: bytes, item: bytes) -> bytes:
    """What travels is packed here, as Dask would search inside it, and hand arrays back read-only."""
    if version != __version__:
        raise AutolexError(f"a worker has autolex {__version__}, and this machine {version}")
    with _unpacking:
        if name not in _unpacked:
            _unpacked.clear()
            _unpacked[name] = pickle.loads(function)
            threadpool_limits(1, "blas")  # after the imports that unpacking causes
            keep_freed_arrays()
        work = _unpacked[name]
    return cloudpickle.dumps(work(pickle.loads(item)))


@contextmanager
def local_cluster(processes: int, threads: int) -> Iterator[Cluster]:
    """Worker processes on this machine, which listen on loopback alone."""
    quiet = {"dashboard_address": f"{LOOPBACK}:0", "worker_dashboard_address": None, "silence_logs": logging.CRITICAL}
    sizes = {"n_workers": processes, "threads_per_worker": threads, "memory_limit": 0}
    with distributed.LocalCluster(host=LOOPBACK, scheduler_kwargs={"dashboard": False}, **quiet, **sizes) as local:
        cluster = Cluster(local.scheduler_address)
        try:
            yield cluster
        finally:
            cluster.close()
