"""Put a user's entries in place of a GMM system's, and train it again with them."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.pronunciation.corrections import with_corrections


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("corrections", type=Path, help="a lexicon in the system's units")
    parser.add_argument("source", type=Path, help="the system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    system = with_corrections(exp.continue_from(args.source), args.corrections, exp.lm.words, exp.orthography)
    exp.realigned_output(exp.trainer.train(system, exp.trainer.config.passes)).save(args.out)


if __name__ == "__main__":
    run(main)
