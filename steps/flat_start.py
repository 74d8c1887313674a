"""Train monophones from a flat start: of an expert's phones, or else of the script's letters or signs."""

from pathlib import Path

from autolex.lang.lexicon import read_lexicon
from autolex.model.aligner import GmmAligner
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.pipeline.phonetics import table_to_keep
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input, read_expert_lexicon
from autolex.units.baselines import BaselineConfig, flat_start_monophones, initial_monophones, letter_monophones
from autolex.units.entropy import EntropyConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--lexicon", type=Path, help="an expert's lexicon")
    parser.add_argument(
        "--settings",
        choices=["baselines", "entropy", "letters"],
        default="baselines",
        help="the file that gives a phone its states; with letters, phones get all that letters do, and serve any word",
    )
    parser.add_argument("--table", type=Path, help="a phonetic table to keep with the model, so that it can seed")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source = plain_input(setup)
    trainer = source.data.trainer
    baselines = setup.config(BaselineConfig, "baselines")
    if args.lexicon:
        source, lexicon = read_expert_lexicon(source, args.lexicon)
    units = "expert"
    if not args.lexicon:
        system = letter_monophones(baselines, trainer, setup.orthography)
        units = "letters" if baselines.is_alphabet(system.lexicon.units) else "signs"
        aligner = GmmAligner(system, monophones=system)
    elif args.settings == "letters":
        system = initial_monophones(lexicon, baselines, trainer)
        aligner = GmmAligner(system, dictionary=read_lexicon(args.lexicon).in_units(system.lexicon.units))
    else:
        sizes = setup.config(EntropyConfig, "entropy") if args.settings == "entropy" else baselines
        aligner = GmmAligner(flat_start_monophones(lexicon, sizes.phone_states, trainer))
    output = source.output_of_parts(aligner, GmmRecogniser(), units=units)
    output.with_extras(table_to_keep(args.table)).save(args.out)


if __name__ == "__main__":
    run(main)
