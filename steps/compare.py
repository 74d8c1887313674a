"""Print one table for experiments from any work folders, with a paired significance test."""

from pathlib import Path

from autolex.cli.step import Parser, run
from autolex.report.results import Result, comparison_page


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--set", choices=["dev", "test"], default="test")
    parser.add_argument("models", type=Path, nargs="+", help="scored model folders; the first is the baseline")
    args = parser.parse_args()
    print(*comparison_page([Result.read(folder) for folder in args.models], args.set), sep="\n")


if __name__ == "__main__":
    run(main)
