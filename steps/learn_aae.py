"""Learn abstract acoustic elements and their lexicon with GMMs."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.units.aae import AaeConfig, learn_aae


def main() -> None:
    parser = experiment_parser(__doc__, word_times=True)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(AaeConfig, "aae")
    times = exp.word_times(args.alignments)
    if args.alignments:
        exp.start_from(args.alignments)  # the elements are then found in speech with its speakers taken out
    best = learn_aae({u.id: times[u.id] for u in exp.train if u.id in times}, config, exp.trainer, exp.evaluator)
    exp.save(best.system, args.out)


if __name__ == "__main__":
    run(main)
