"""Print "yes" if two folders hold the same model, for a recipe to branch on."""

from pathlib import Path

from autolex.pipeline.step import Parser, run
from autolex.pipeline.twins import is_same_model


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("models", type=Path, nargs=2)
    print("yes" if is_same_model(*parser.parse_args().models) else "no")


if __name__ == "__main__":
    run(main)
