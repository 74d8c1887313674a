"""A Dask scheduler on this machine, with workers that a batch system starts."""

import logging
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import dask_jobqueue
from distributed.utils import get_ip_interface

from autolex.base.config import Count
from autolex.base.errors import AutolexError
from autolex.compute.cluster import LOOPBACK

Queue = Literal["slurm", "sge"]
_KINDS = {"slurm": (dask_jobqueue.SLURMCluster, "sbatch"), "sge": (dask_jobqueue.SGECluster, "qsub")}


@dataclass(frozen=True)
class ClusterConfig:
    interface: str
    queue: str
    cores: Count
    memory: str
    walltime: str
    directives: str
    prologue: str


@contextmanager
def submitted(queue: Queue, workers: int, config: ClusterConfig, logs: Path) -> Iterator[str]:
    """Yields the scheduler's address. A worker that runs out of time is replaced, and at the end all are cancelled."""
    kind, program = _KINDS[queue]
    if not shutil.which(program):
        raise AutolexError(f"--cluster {queue} needs {program}, which this machine does not have")
    try:
        host = get_ip_interface(config.interface) if config.interface else LOOPBACK
        cluster = kind(
            name="autolex",
            job_name="autolex",
            queue=config.queue or None,
            cores=config.cores,
            processes=1,
            memory=config.memory,
            walltime=config.walltime,
            job_extra_directives=config.directives.splitlines(),
            job_script_prologue=config.prologue.splitlines(),
            worker_extra_args=[
                *(["--interface", config.interface] if config.interface else ["--host", LOOPBACK]),
                *("--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"),
            ],
            python=sys.executable,
            log_directory=str(logs),
            scheduler_options={"host": host, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
            silence_logs=logging.CRITICAL,
        )
    except ValueError as error:
        raise AutolexError(f"cluster.yaml: {error}") from error
    with cluster:
        try:
            cluster.scale(jobs=workers)
            cluster.sync(cluster._correct_state)  # a refusal would otherwise only be logged
        except RuntimeError as error:
            raise AutolexError(f"{program} refused the workers; see cluster.yaml: {error}") from error
        cluster.adapt(minimum_jobs=workers, maximum_jobs=workers)
        yield cluster.scheduler_address
