"""Find the training transcripts that do not fit their audio. Steps that build on the output leave them out."""

from dataclasses import replace
from pathlib import Path

from autolex.pipeline.model_folder import LEFT_OUT
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import load_input
from autolex.pronunciation.cleaning import find_wrong_transcripts
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="a GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source = load_input(setup, args.source)
    data = source.data
    wrong = find_wrong_transcripts(source.system, data.trainer, setup.config(JointConfig, "joint").variants)
    if len(wrong) > setup.config(BaselineConfig, "baselines").most_left_out * len(data.train):
        log.warning("%d of %d transcripts seem not to match their audio; all are kept", len(wrong), len(data.train))
        wrong = {}
    left_out = {**data.left_out, **wrong}
    replace(source, data=replace(data, left_out=left_out)).output(source.system).save(args.out)
    if left_out:
        log.warning("transcripts that do not fit, left out: %d, listed in %s", len(left_out), args.out / LEFT_OUT)


if __name__ == "__main__":
    run(main)
