"""Make units anew from the sound of a system of letters, and grow their mixtures, unless dev prefers the letters."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig, learn_units


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of letters")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    letters = exp.continue_from(args.source)
    tree = exp.config(BaselineConfig, "baselines").tree
    system = learn_units(letters, tree, exp.config(JointConfig, "joint"), exp.trainer, exp.evaluator)
    (exp.output(system) if system is letters else exp.realigned_output(system)).save(args.out)


if __name__ == "__main__":
    run(main)
