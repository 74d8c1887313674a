"""Give each word its chance of a pause, and retrain. Dev then says which variants by ear are kept."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.joint import JointConfig, finish_with_pauses


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("spelled", type=Path, help="the system of letters")
    parser.add_argument("source", type=Path, help="the output of learn_variants")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    learned = exp.continue_from(args.source)
    spelled = exp.system_of(exp.load(args.spelled))
    best = finish_with_pauses(learned, spelled, exp.config(JointConfig, "joint"), exp.trainer, exp.evaluator)
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
