"""Print a decision that a step has recorded, for a recipe to branch on. One that was not made is an empty line."""

from pathlib import Path

from autolex.base.files import read_json
from autolex.model.header import HEADER, read_header
from autolex.pipeline.step import Parser, run


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("folder", type=Path, help="a model, or the folder of features")
    parser.add_argument("name")
    args = parser.parse_args()
    if (args.folder / HEADER).exists():
        decisions = read_header(args.folder).provenance.decisions
    else:
        decisions = read_json(args.folder / "frontend.json")["config"]
    print(decisions.get(args.name, ""))


if __name__ == "__main__":
    run(main)
