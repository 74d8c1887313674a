"""Make units anew from the sound of a system of letters, and grow their mixtures, unless dev prefers the letters."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig, learn_units


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of letters")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    letters = source.system
    evaluator = source.new_evaluator()
    tree = setup.config(BaselineConfig, "baselines").tree
    system = learn_units(letters, tree, setup.config(JointConfig, "joint"), source.data.trainer, evaluator)
    if system is letters:
        source.output(letters, evaluator, units="letters").save(args.out)
    else:
        finish_training(source.output(system, evaluator, units="clusters")).save(args.out)


if __name__ == "__main__":
    run(main)
