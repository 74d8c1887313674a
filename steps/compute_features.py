"""Compute the features of the train, dev and test sets."""

from dataclasses import replace
from pathlib import Path
from typing import get_args

from autolex.cli.options import computing_parser, settings
from autolex.cli.step import run
from autolex.features.extract import extract_corpus
from autolex.features.frontend import FeatureConfig, FeatureKind
from autolex.jobs import Jobs


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("--kind", choices=get_args(FeatureKind), help="in place of that in features.yaml")
    parser.add_argument("data", type=Path, help="the folder of manifests")
    args = parser.parse_args()
    config = settings(args, FeatureConfig, "features")
    extract_corpus(args.data, replace(config, kind=args.kind or config.kind), Jobs(max(1, args.nj)))


if __name__ == "__main__":
    run(main)
