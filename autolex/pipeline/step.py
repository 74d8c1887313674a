"""Running a step script or a command: its log, and its errors as one line."""

import argparse
import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from typing import NoReturn

from autolex.base.errors import AutolexError
from autolex.compute.heap import keep_freed_arrays

BAD_INPUT = 2  # the recipes take this exit status to mean that the step has explained itself
log = logging.getLogger("autolex")


class Parser(argparse.ArgumentParser):
    def __init__(self, description: str | None, example: str = "") -> None:
        """``example`` has one command line or several, and ends the help."""
        super().__init__(description=description, allow_abbrev=False)
        self.example = example

    def format_help(self) -> str:
        lines = "".join(f"  {line}\n" for line in self.example.splitlines())
        return super().format_help() + (f"\nexample:\n{lines}" if lines else "")

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}\n")


def run(main: Callable[[], int | None]) -> NoReturn:
    """Progress goes to standard error. The file named by ``AUTOLEX_LOG`` gets the details too."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")  # whatever the locale
    keep_freed_arrays()
    gc.set_threshold(30_000)  # imports and manifests make many objects, and next to no garbage
    path = os.environ.get("AUTOLEX_LOG")
    console = logging.StreamHandler()
    console.setLevel(logging.INFO)
    handlers: list[logging.Handler] = [logging.FileHandler(path, encoding="utf-8", errors="replace")] if path else []
    for handler in [console, *handlers]:
        handler.setFormatter(logging.Formatter("%(asctime)s   %(message)s", "%H:%M:%S"))
        log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    log.propagate = False
    logging.raiseExceptions = False  # on a full disk, the error below says it once
    try:
        status = main()
        sys.stdout.flush()
        sys.exit(status or 0)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except Exception as error:
        expected = isinstance(error, AutolexError | OSError)
        if not expected and not path:
            raise
        log.debug("the step failed", exc_info=True)
        message = " ".join(str(error).splitlines()) if expected else f"unexpected {error!r}"
        print(f"error: {message}" + (f" (log: {path})" if path else ""), file=sys.stderr)
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # or Python searches all of torch and numba for garbage as it ends
