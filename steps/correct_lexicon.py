"""Put a user's entries in place of a GMM system's, and train it again with them."""

from pathlib import Path

from autolex.lang.unit_names import read_unit_names
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.pronunciation.corrections import read_corrections, train_with_corrections


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--unit-names", type=Path, help="by which the corrections call the units")
    parser.add_argument("corrections", type=Path, help="a lexicon in the system's units, and any new ones")
    parser.add_argument("source", type=Path, help="the system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    names = read_unit_names(args.unit_names, source.system.hmm) if args.unit_names else {}
    corrections = read_corrections(args.corrections, source.system, setup.lm.words, setup.orthography, names)
    system = train_with_corrections(source.system, corrections, args.corrections, source.data.trainer)
    finish_training(source.output(system, corrected=True)).save(args.out)


if __name__ == "__main__":
    run(main)
