"""Install a model as a recogniser in ELAN. After a restart of ELAN, its tab Recognizers drafts the open recording, or
a tier's segments. Install again to change the model."""

import argparse
import sys
from pathlib import Path

from autolex.api.elan import install, read_parameters, recognise
from autolex.base.errors import AutolexError
from autolex.base.progress import watcher
from autolex.cli.model_options import model_parser
from autolex.pipeline.step import log

EXAMPLE = "autolex elan work/exp/best /Applications/ELAN_6.8.app/Contents/app/extensions"


def serve(model: Path) -> None:
    """One call from ELAN. It takes a progress of 1 for the end, and waits for a line with the result."""
    told = -1

    def tell(share: float) -> None:
        nonlocal told
        if (percent := min(int(100 * share), 99)) > told:
            told = percent
            sys.stdout.write(f"PROGRESS: {percent}% Transcribing\n")
            sys.stdout.flush()

    token = watcher.set(tell)
    try:
        tell(0)
        recognise(model, read_parameters(sys.stdin.buffer.read()))
    except Exception as error:  # ELAN reads nothing after the result
        print(f"ERROR: {' '.join(str(error).split())}\nRESULT: FAILED.", flush=True)
        raise
    finally:
        watcher.reset(token)
    print("RESULT: DONE.")


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE, jobs=False)
    parser.add_argument("extensions", type=Path, nargs="?", metavar="EXTENSIONS", help="that folder of ELAN's")
    parser.add_argument("--name", default="autolex", help="in ELAN's list; give each of several models its own")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args(argv)
    if args.serve:
        serve(args.model)
    elif args.extensions is None:
        raise AutolexError("name the folder 'extensions' of ELAN's installation too; see autolex elan --help")
    else:
        log.info("%s: installed. Restart ELAN", install(args.model, args.extensions, args.name))
    return 0
