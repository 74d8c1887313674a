"""Learn abstract acoustic elements and their lexicon with GMMs."""

from pathlib import Path

from autolex.cli.experiment import Experiment, experiment_parser
from autolex.cli.step import run
from autolex.units.aae import AaeConfig, learn_aae


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--alignments", type=Path, help="a model to find word times, if the corpus has none")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(AaeConfig, "aae")
    best = learn_aae(exp.word_times(args.alignments), config, exp.trainer, exp.judge)
    exp.save(best.system, args.out)


if __name__ == "__main__":
    run(main)
