"""Cut new context trees from a system's alignment, and grow their mixtures. Dev chooses the sizes."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.units.baselines import BaselineConfig, train_tied


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system that aligns")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    evaluator = source.new_evaluator()
    best = train_tied(source.system, setup.config(BaselineConfig, "baselines"), source.data.trainer, evaluator)
    finish_training(source.output(best.system, evaluator, **best.settings)).save(args.out)


if __name__ == "__main__":
    run(main)
