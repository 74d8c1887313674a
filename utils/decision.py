"""Print a decision that a step has recorded, for a recipe to branch on. One that was not made is an empty line."""

from pathlib import Path

from autolex.model.header import read_header
from autolex.pipeline.step import Parser, run


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("folder", type=Path, help="a model")
    parser.add_argument("name")
    args = parser.parse_args()
    print(read_header(args.folder).provenance.decisions.get(args.name, ""))


if __name__ == "__main__":
    run(main)
