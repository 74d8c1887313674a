"""Compute the features of the train, dev and test sets."""

from pathlib import Path

from autolex.cli.options import computing_parser, settings
from autolex.cli.step import run
from autolex.features.extract import extract_corpus
from autolex.features.frontend import FeatureConfig
from autolex.jobs import Jobs


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("data", type=Path, help="the folder of manifests")
    args = parser.parse_args()
    extract_corpus(args.data, settings(args, FeatureConfig, "features"), Jobs(max(1, args.nj)))


if __name__ == "__main__":
    run(main)
