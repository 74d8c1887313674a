"""Write one HTML page on what was learned: error rates, the lexicon, the units with their sounds, and the worst errors.

It opens offline.
"""

from pathlib import Path

from autolex.api.report import MINUTES, write_report
from autolex.pipeline.step import Parser


def main(argv: list[str]) -> int:
    parser = Parser(__doc__, "autolex report work\nautolex report work/exp/grapheme_gmm letters.html")
    parser.add_argument("experiment", type=Path, metavar="EXPERIMENT", help="a model, or a work folder for its best")
    parser.add_argument(
        "out", type=Path, nargs="?", metavar="OUT", help="the page (default: the work folder's report.html)"
    )
    parser.add_argument(
        "--minutes",
        type=float,
        default=MINUTES,
        help=f"of sound examples at most; with 0 the page holds no sound (default: {MINUTES:g})",
    )
    parser.add_argument("--nj", type=int, metavar="J", help="parallel jobs; by default one a core")
    args = parser.parse_args(argv)
    print(write_report(args.experiment, args.out, minutes=args.minutes, nj=args.nj))
    return 0
