"""Start a recipe's steps, each in a process of its own, from one that has loaded the libraries.

Loading them takes a second, which is as long as many a step does. A request on file descriptor 3 is the step's log and
the arguments of launch.py. The answer on 4 is its exit status. All ends when the recipe closes the requests.
"""

import gc
import os
import signal
import sys
import threading
from contextlib import suppress

import launch

from autolex.pipeline.step import run

_REQUESTS = 3
_ANSWERS = 4
_INTERRUPTED = 130


def load_libraries() -> None:
    """None of them starts a thread, which a fork would lose. A step that needs a broken one will say so."""
    with suppress(Exception):
        import numba
        import scipy.fft
        import scipy.linalg.cython_blas
        import scipy.ndimage  # noqa: F401

        numba.njit(lambda: None)()  # numba sets itself up when it first compiles
    gc.freeze()


def read_field() -> str:
    """Up to a NUL, and no further: the step will watch the same pipe."""
    field = b""
    while (byte := os.read(_REQUESTS, 1)) != b"\0":
        if not byte:
            sys.exit(0)
        field += byte
    return os.fsdecode(field)


def end_with_the_recipe() -> None:
    """A step that outlived a killed recipe would keep the work folder from the next run."""
    os.read(_REQUESTS, 1)
    os._exit(1)


def become_step(log: str, arguments: list[str]) -> None:
    os.close(_ANSWERS)
    os.environ["AUTOLEX_LOG"] = log
    sys.argv = [launch.__file__, *arguments]
    threading.Thread(target=end_with_the_recipe, daemon=True).start()
    run(launch.main)


def exit_status(step: int) -> int:
    """As a shell gives it. Ctrl-C is for the step to answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    code = os.waitstatus_to_exitcode(os.waitpid(step, 0)[1])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return code if code >= 0 else 128 - code


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell has its background jobs ignore it
    os.set_inheritable(_REQUESTS, False)
    if sys.platform == "linux":  # macOS's own libraries do not survive a fork
        load_libraries()
    while True:
        log, *arguments = (read_field() for _ in range(int(read_field())))
        step = os.fork()
        if not step:
            become_step(log, arguments)
        os.write(_ANSWERS, b"%d\n" % exit_status(step))


if __name__ == "__main__":
    try:
        main()
    except (KeyboardInterrupt, BrokenPipeError):
        sys.exit(_INTERRUPTED)
