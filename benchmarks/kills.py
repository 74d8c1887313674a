"""Kill a recipe at seeded random moments, run it again each time, and compare the end with an undisturbed run.

Each kill is a SIGKILL of the whole process group. The moments are spread over one run, so every resumed stretch goes
into the one result. With --worker, a Dask scheduler and two workers are started, and a worker is killed instead.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import read_bytes
from autolex.pipeline.step import Parser, run


def results(work: Path) -> dict[str, bytes]:
    """All files of the models, their lexicons and hypotheses among them, and the table."""
    paths = [work / "RESULTS.md", *(path for path in (work / "exp").rglob("*") if path.is_file())]
    return {str(path.relative_to(work)): read_bytes(path) for path in paths}


def attempt(command: list[str], work: Path, seconds: float | None = None) -> bool:
    """Whether the recipe finished before it was killed."""
    process = subprocess.Popen([*command, "--work-dir", str(work)], stdout=subprocess.DEVNULL, start_new_session=True)
    try:
        if process.wait(seconds):
            raise AutolexError(f"the recipe failed with status {process.returncode}")
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        return False
    return True


def with_kills(command: list[str], work: Path, seconds: float, kills: int, rng: np.random.Generator) -> int:
    """A stretch also has to start up again, so on average it gets a little more than its share of the run."""
    for number in range(kills):
        if attempt(command, work, rng.uniform(0.2, 2.2) * seconds / kills):
            return number
    attempt(command, work)
    return kills


def with_dead_workers(command: list[str], work: Path, kills: int, rng: np.random.Generator) -> int:
    """Each victim is in the middle of a job of a training step."""
    from autolex.compute.cluster import local_cluster

    done = 0
    with local_cluster(processes=2, threads=1) as cluster:
        arguments = [*command, "--work-dir", str(work), "--scheduler", cluster.address]
        with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and done < kills:
                time.sleep(0.05)
                busy = [worker for worker, jobs in cluster.client.processing().items() if jobs]
                if busy and any(work.glob("log/*_gmm.log")) and rng.random() < 0.01:
                    os.kill(cluster.client.run(os.getpid, workers=busy[:1])[busy[0]], signal.SIGKILL)
                    done += 1
                    time.sleep(5)
    if process.returncode:
        raise AutolexError(f"the recipe failed with status {process.returncode}")
    return done


def main() -> int:
    parser = Parser(__doc__, "python benchmarks/kills.py egs/an4/s5/run.sh --corpus an4 --systems joint_gmm")
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--worker", action="store_true", help="kill Dask workers, and not the recipe")
    parser.add_argument("--seed", type=int, default=0, help="of the moments")
    parser.add_argument("--undisturbed", type=Path, help="the work folder of a finished run, in place of a new one")
    parser.add_argument("--seconds", type=float, default=200, help="that the given undisturbed run took")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="a run.sh and its options, without --work-dir")
    args = parser.parse_args()
    os.environ.setdefault("AUTOLEX_PYTHON", sys.executable)
    rng = np.random.default_rng(args.seed)
    with tempfile.TemporaryDirectory() as name:
        calm, work, seconds = args.undisturbed or Path(name, "calm"), Path(name, "disturbed"), args.seconds
        if not args.undisturbed:
            start = time.monotonic()
            attempt(args.command, calm)
            seconds = time.monotonic() - start
        if args.worker:
            kills = with_dead_workers(args.command, work, args.kills, rng)
        else:
            kills = with_kills(args.command, work, seconds, args.kills, rng)
        expected, found = results(calm), results(work)
    differing = sorted(name for name in {*expected, *found} if expected.get(name) != found.get(name))
    print(f"{kills} kills; {len(expected)} files compared; differing: {', '.join(differing) or 'none'}")
    return int(bool(differing))


if __name__ == "__main__":
    run(main)
