"""Find the training transcripts that do not fit their audio. Steps that build on the output leave them out."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import LEFT_OUT
from autolex.pipeline.step import log, run
from autolex.pronunciation.cleaning import find_wrong_transcripts
from autolex.units.joint import JointConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="a GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    system = exp.continue_from(args.source)
    variants = exp.config(JointConfig, "joint").variants
    exp.leave_out(find_wrong_transcripts(system, exp.trainer, variants))
    output = exp.output(system)
    output.save(args.out)
    if output.left_out:
        log.warning(
            "transcripts that do not fit, left out: %d, listed in %s", len(output.left_out), args.out / LEFT_OUT
        )


if __name__ == "__main__":
    run(main)
