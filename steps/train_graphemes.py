"""Train the baseline whose units are letters, tied in context."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.pronunciation.cleaning import find_wrong_transcripts
from autolex.units.baselines import BaselineConfig, letter_monophones, train_initial_triphones, train_tied
from autolex.units.joint import JointConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(BaselineConfig, "baselines")
    exp.monophones = letter_monophones(config, exp.trainer)
    rough = train_initial_triphones(exp.monophones, config, exp.trainer)
    variants = exp.config(JointConfig, "joint").variants
    exp.leave_out(
        exp.runtime.checkpoints.once("cleaning", lambda: find_wrong_transcripts(rough, exp.trainer, variants))
    )
    best = train_tied(exp.adapt(rough), config, exp.trainer, exp.evaluator)
    exp.save(best.system, args.out)


if __name__ == "__main__":
    run(main)
