"""Print the speech model that a work folder's networks are to read, or an empty line."""

from pathlib import Path

from autolex.pipeline.speech_model import chosen_model
from autolex.pipeline.step import Parser, run


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--pretrained", default="", help="as the recipe was given it")
    parser.add_argument("work", type=Path)
    args = parser.parse_args()
    print(chosen_model(args.pretrained, args.work))


if __name__ == "__main__":
    run(main)
