"""Give each word its chance of a pause, and retrain. Dev may then prefer the letters with their pauses."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.joint import JointConfig, finish_with_pauses


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("letters", type=Path, help="the system of letters that the units were learned from")
    parser.add_argument("source", type=Path, help="the output of learn_variants")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    learned = exp.continue_from(args.source)
    letters = exp.system_of(exp.load(args.letters))
    best = finish_with_pauses(learned, letters, exp.config(JointConfig, "joint"), exp.trainer, exp.evaluator)
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
