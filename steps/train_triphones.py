"""Tie monophones in context by a small tree, on part of the data. That is good enough to align with."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.units.baselines import BaselineConfig, train_initial_triphones


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the monophones")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source = load_input(setup, args.source)
    system = train_initial_triphones(source.system, setup.config(BaselineConfig, "baselines"), source.data.trainer)
    source.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
