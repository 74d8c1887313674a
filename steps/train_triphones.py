"""Tie monophones in context by a small tree, on part of the data. That is good enough to align with."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig, train_initial_triphones


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the monophones")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    monophones = exp.continue_from(args.source)
    system = train_initial_triphones(monophones, exp.config(BaselineConfig, "baselines"), exp.trainer)
    exp.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
