"""Give a model the weights and the hypotheses of another that is the same."""

from pathlib import Path

from autolex.pipeline.step import Parser, log, run
from autolex.pipeline.twins import copy_decoding


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("source", type=Path, help="a model that has been decoded")
    parser.add_argument("twin", type=Path, help="the same model")
    args = parser.parse_args()
    copy_decoding(args.source, args.twin)
    log.info("%s is the same model as %s, so it is not decoded again", args.twin.name, args.source.name)


if __name__ == "__main__":
    run(main)
