"""Put a user's entries in place of a GMM system's, and train it again with them."""

from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.pronunciation.corrections import with_corrections


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("corrections", type=Path, help="a lexicon in the system's units")
    parser.add_argument("source", type=Path, help="the system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    trainer = source.data.trainer
    system = with_corrections(source.system, args.corrections, setup.lm.words, setup.orthography)
    finish_training(source.output(trainer.train(system, trainer.config.passes), corrected=True)).save(args.out)


if __name__ == "__main__":
    run(main)
