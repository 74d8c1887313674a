"""The options that all computing steps take."""

import argparse
import logging
import os
from pathlib import Path
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from autolex import __version__
from autolex.cli.installation import ROOT
from autolex.cli.step import Parser
from autolex.config import load_config
from autolex.engines import ENGINES, Runtime, choose_engine
from autolex.errors import AutolexError
from autolex.jobs import Jobs

T = TypeVar("T")
DEFAULTS = ROOT / "conf"
log = logging.getLogger(__name__)


def computing_parser(description: str | None) -> Parser:
    parser = Parser(description)
    parser.add_argument(
        "--conf",
        type=Path,
        action="append",
        default=[],
        help="a folder of settings laid over conf/; repeatable",
    )
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="who runs the graph searches")
    parser.add_argument("--nj", type=int, default=os.cpu_count(), help="parallel jobs")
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
    return next((folder / name for folder in reversed(args.conf) if (folder / name).exists()), DEFAULTS / name)


def start_runtime(args: argparse.Namespace) -> Runtime:
    if args.nj < 1 or args.seed < 0:
        raise AutolexError("--nj must be at least 1, and --seed at least 0")
    threadpool_limits(1, "blas")  # the jobs are the parallelism, and one thread always sums in one order
    runtime = Runtime(choose_engine(args.engine), Jobs(args.nj), args.seed)
    engine = type(runtime.engine).__name__
    log.debug("autolex %s, numpy %s, %s, seed %d, %d jobs", __version__, np.__version__, engine, args.seed, args.nj)
    return runtime
