"""Write SEEDS.md: each system of a work folder with each of its seeds, and their means."""

from pathlib import Path

from autolex.api.comparison import compare
from autolex.base.files import write_lines
from autolex.pipeline.step import Parser, run


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("work", type=Path, help="the work folder")
    args = parser.parse_args()
    page = compare(args.work)
    write_lines(args.work / "SEEDS.md", [page])
    print("", page, sep="\n", flush=True)


if __name__ == "__main__":
    run(main)
