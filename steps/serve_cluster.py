"""Start a scheduler, submit its workers to a batch system, and print its address. It ends with standard input."""

import signal
import sys
from pathlib import Path
from typing import get_args

from autolex.compute.jobs import usable_cores
from autolex.compute.queues import ClusterConfig, Queue, submitted
from autolex.pipeline.options import add_conf_option, settings
from autolex.pipeline.step import Parser, log, run


def main() -> None:
    parser = Parser(__doc__)
    add_conf_option(parser)
    parser.add_argument("--nj", type=int, default=usable_cores(), help="workers")
    parser.add_argument("queue", choices=get_args(Queue))
    parser.add_argument("logs", type=Path, help="the folder for the workers' logs")
    args = parser.parse_args()
    config = settings(args, ClusterConfig, "cluster")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # the recipe gets these too, and then closes the pipe
        signal.signal(number, lambda *_: None)
    if not config.interface:
        log.warning("cluster.yaml names no interface, so only workers on this machine can join")
    with submitted(args.queue, args.nj, config, args.logs) as address:
        log.info("%d workers submitted; the scheduler is at %s", args.nj, address)
        print(address, flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    run(main)
