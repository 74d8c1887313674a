"""Train the baseline whose units are letters, tied in context."""

from pathlib import Path

from autolex.cli.experiment import Experiment, experiment_parser
from autolex.cli.step import run
from autolex.units.baselines import BaselineConfig, spelled_lexicon, train_tied


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(BaselineConfig, "baselines")
    best = train_tied(spelled_lexicon(exp.train.vocabulary), config, exp.trainer, exp.judge)
    exp.save(best.system, args.out, spelled=True)


if __name__ == "__main__":
    run(main)
