"""The options that all computing steps take."""

import argparse
import atexit
import logging
import shutil
import tempfile
from pathlib import Path
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from autolex.base.config import load_config
from autolex.base.errors import AutolexError
from autolex.base.installation import DEFAULTS, __version__
from autolex.base.watch import note
from autolex.compute.checkpoints import Checkpoints
from autolex.compute.jobs import Jobs, usable_cores
from autolex.graphs.engines import ENGINES, choose_engine
from autolex.graphs.runtime import Runtime
from autolex.pipeline.attempt import current_attempt
from autolex.pipeline.step import Parser

T = TypeVar("T")
log = logging.getLogger(__name__)


def add_conf_option(parser: Parser) -> None:
    help = "a folder of settings laid over conf/; repeatable"
    parser.add_argument("--conf", type=Path, action="append", default=[], help=help)


def computing_parser(description: str | None) -> Parser:
    parser = Parser(description)
    add_conf_option(parser)
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="who runs the graph searches")
    parser.add_argument("--nj", type=int, default=usable_cores(), help="parallel jobs")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler whose workers do the jobs")
    parser.add_argument("--seed", type=int, default=0, help="random seed")
    return parser


def settings(args: argparse.Namespace, kind: type[T], name: str) -> T:
    for folder in args.conf:
        if not folder.is_dir():
            raise AutolexError(f"{folder}: no such folder of settings")
    config = load_config(kind, [DEFAULTS, *args.conf], name)
    log.debug("%r", config)
    return config


def find_conf(args: argparse.Namespace, name: str) -> Path:
    """The last folder of settings that has this file."""
    note("settings", Path(name))
    return next((folder / name for folder in reversed(args.conf) if (folder / name).exists()), DEFAULTS / name)


def start_runtime(args: argparse.Namespace) -> Runtime:
    if args.nj < 1 or args.seed < 0:
        raise AutolexError("--nj must be at least 1, and --seed at least 0")
    threadpool_limits(1, "blas")  # the jobs are the parallelism, and one thread always sums in one order
    attempt = current_attempt()
    cluster = None
    if args.scheduler:
        from autolex.compute.cluster import Cluster

        cluster = Cluster(args.scheduler)
        atexit.register(cluster.close)
    jobs = Jobs(args.nj, attempt.scratch if attempt else _scratch(shared=cluster is not None), cluster)
    checkpoints = Checkpoints(attempt.checkpoints, attempt.save_inputs) if attempt else Checkpoints()
    runtime = Runtime(choose_engine(args.engine), jobs, args.seed, checkpoints)
    engine = type(runtime.engine).__name__
    log.debug("autolex %s, numpy %s, %s, seed %d, %d jobs", __version__, np.__version__, engine, args.seed, args.nj)
    return runtime


def _scratch(shared: bool) -> Path:
    """For a step that is run by hand. Workers elsewhere can reach the current folder, but not a temporary one."""
    folder = Path(tempfile.mkdtemp(prefix=".autolex-", dir=Path.cwd() if shared else None))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
