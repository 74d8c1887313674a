"""What a recipe or another command costs."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from autolex.base.errors import AutolexError
from autolex.pipeline.step import log

_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float  # user and system, of the command and all its children
    megabytes: float  # the peak of the largest of them
    wall_seconds: float


def cost_of(command: Sequence[object], output: Path, cwd: Path | None = None) -> Cost:
    """All that the command prints goes to ``output``. Recipes, and scripts that call python3, get this Python."""
    log.info("running; the log is %s", output)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {"AUTOLEX_PYTHON": sys.executable, **os.environ, "PATH": path}
    start = time.monotonic()
    with output.open("w") as file:
        process = subprocess.Popen(list(map(str, command)), stdout=file, stderr=file, env=environment, cwd=cwd)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        last = "".join(output.read_text(errors="replace").strip().splitlines()[-1:]).removeprefix("error: ")
        raise AutolexError(f"{output}: {Path(str(command[0])).name} ended with status {process.returncode}: {last}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * _MAXRSS_BYTES / 1e6, time.monotonic() - start)
