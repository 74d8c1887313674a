"""Learn units and pronunciations from sound, with spelling as their prior."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig, learn_joint


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of letters to start from")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config, letters = exp.config(JointConfig, "joint"), exp.start_from(args.source).system
    tree = exp.config(BaselineConfig, "baselines").tree
    exp.save(learn_joint(letters, tree, config, exp.trainer, exp.evaluator).system, args.out)


if __name__ == "__main__":
    run(main)
