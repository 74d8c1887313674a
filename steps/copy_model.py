"""Write a model again under another name, as training left it."""

from pathlib import Path

from autolex.model.files import check_replaceable
from autolex.pipeline.step import Parser, run
from autolex.pipeline.twins import copy_trained


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("source", type=Path, help="a model")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    check_replaceable(args.out)
    copy_trained(args.source, args.out)


if __name__ == "__main__":
    run(main)
