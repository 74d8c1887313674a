"""Cut new context trees from a system's alignment, and grow their mixtures. Dev chooses the sizes."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig, train_tied


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system that aligns")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    start = exp.continue_from(args.source)
    best = train_tied(start, exp.config(BaselineConfig, "baselines"), exp.trainer, exp.evaluator)
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
