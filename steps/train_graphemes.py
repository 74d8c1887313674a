"""Train the baseline whose units are letters, tied in context."""

from dataclasses import replace
from pathlib import Path

from autolex.cli.experiment import Experiment, experiment_parser
from autolex.cli.step import run
from autolex.pronunciation.cleaning import wrong_transcripts
from autolex.units.baselines import BaselineConfig, roughly_tied, spelled_lexicon, spelling_of, train_tied
from autolex.units.joint import JointConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(BaselineConfig, "baselines")
    spelling = spelling_of(exp.train)
    rough = replace(roughly_tied(spelled_lexicon(exp.train.vocabulary), config, exp.trainer), spelling=spelling)
    exp.leave_out(wrong_transcripts(rough, exp.train, exp.config(JointConfig, "joint").variants, exp.runtime))
    best = train_tied(exp.adapt(rough), config, exp.trainer, exp.judge)
    exp.save(best.system, args.out)


if __name__ == "__main__":
    run(main)
