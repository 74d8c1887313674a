"""Run one step for a recipe, unless it is up to date. Nothing that the step needs is imported before that is known."""

import argparse
import importlib.util
import os
import resource
import sys
import time
from functools import partial
from pathlib import Path

from autolex.base.files import remove, writing
from autolex.base.installation import DEFAULTS
from autolex.base.progress import ticking
from autolex.base.watch import note
from autolex.pipeline.attempt import Attempt
from autolex.pipeline.forecast import forecast_line, seconds_to_next_line
from autolex.pipeline.records import Records
from autolex.pipeline.step import Parser, log

_FILES = ("--extra-text", "--lm")
_HOW = ("--nj", "--scheduler", "--conf")  # these say how, not what; and settings are compared by their values


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def given_files(arguments: list[str], work: Path) -> list[Path]:
    """A user's text and language model. What counts is what they hold, not where they lie."""
    paths = (Path(value) for name, _, value in (a.partition("=") for a in arguments) if name in _FILES)
    return [path for path in paths if path.is_file() and work.absolute() not in path.absolute().parents]


def run_script(script: Path, arguments: list[str]) -> None:
    spec = importlib.util.spec_from_file_location(script.stem, script)
    assert spec and spec.loader
    note("code", script)
    sys.argv = [str(script), *arguments]
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.main()


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--always", action="store_true", help="run it even if it is up to date")
    parser.add_argument("--reads", type=Path, help="a corpus, in which any change calls for the step again")
    parser.add_argument("work", type=Path)
    parser.add_argument("name", help="of its log and its record")
    parser.add_argument("script", type=Path)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    args = parser.parse_args()
    conf = [Path(a.partition("=")[2]) for a in args.arguments if a.startswith("--conf=")]
    command = [args.script.name, *(a for a in args.arguments if a.partition("=")[0] not in _HOW)]
    records = Records(args.work, [DEFAULTS, *conf], given_files(args.arguments, args.work))
    attempt = Attempt(records, args.name, command)
    reason = "" if args.always else attempt.why_needed()
    if reason is None:
        log.info("%s is up to date", args.name)
        return
    if attempt.resumes():
        log.info("%s goes on from where it was stopped", args.name)
    else:
        with writing(own_log := Path(os.environ["AUTOLEX_LOG"])):
            own_log.write_text(f"# {args.script.name} {' '.join(args.arguments)}\n", errors="surrogateescape")
        if reason:
            log.info("%s is done again: %s", args.name, reason)
    plan = records.folder / "progress"
    with attempt.running(), ticking(partial(forecast_line, plan), seconds_to_next_line(plan)):
        if args.reads:
            note("media", args.reads)
        run_script(args.script, args.arguments)
    log.debug("%.1f CPU seconds, and at most %d MB", time.process_time(), peak_megabytes())
    if not args.always and records.outdated("score"):
        remove(args.work / "RESULTS.md")
