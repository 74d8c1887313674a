"""Train the baseline whose units are letters, tied in context."""

from dataclasses import replace
from pathlib import Path

from autolex.cli.experiment import Experiment, experiment_parser
from autolex.cli.step import run
from autolex.training.align import Aligner
from autolex.training.mismatch import measure_fits, poor_fits
from autolex.units.baselines import BaselineConfig, roughly_tied, spelled_lexicon, spelling_of, train_tied


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(BaselineConfig, "baselines")
    spelling = spelling_of(exp.train)
    rough = roughly_tied(spelled_lexicon(exp.train.vocabulary), config, exp.trainer)
    alignments = Aligner(rough, exp.runtime).align(exp.train)
    exp.leave_out(poor_fits(measure_fits(rough, exp.train, alignments, exp.runtime)))
    best = train_tied(exp.adapt(rough), config, exp.trainer, exp.judge)
    exp.save(replace(best.system, spelling=spelling), args.out)


if __name__ == "__main__":
    run(main)
