"""Print one WER table for experiments from any work folders, with a paired significance test."""

from pathlib import Path

from autolex.api.comparison import compare
from autolex.pipeline.step import Parser


def main(argv: list[str]) -> int:
    parser = Parser(__doc__, "autolex compare work\nautolex compare first/exp/best second/exp/best --set dev")
    parser.add_argument(
        "experiments",
        type=Path,
        nargs="+",
        metavar="EXPERIMENT",
        help="a scored model, a work folder for all its models and seeds, or hypotheses; the first is the baseline",
    )
    parser.add_argument("--set", choices=["dev", "test"], default="test", help="the set to compare on (default: test)")
    parser.add_argument(
        "--format", type=str.lower, choices=["markdown", "csv"], default="markdown", help="of the table"
    )
    args = parser.parse_args(argv)
    print(compare(args.experiments, set=args.set, format=args.format))
    return 0
