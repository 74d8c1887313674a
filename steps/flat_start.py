"""Train monophones from a flat start: of an expert's phones, or else of letters."""

from pathlib import Path

from autolex.base.files import read_text
from autolex.lang.lexicon import read_lexicon
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.phonetics import TABLE_FILE
from autolex.pipeline.step import run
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
    exp = Experiment(args, decodes=False)
    baselines = exp.config(BaselineConfig, "baselines")
    if args.lexicon and args.settings == "letters":
        system = initial_monophones(exp.expert_lexicon(args.lexicon), baselines, exp.trainer)
        exp.dictionary = read_lexicon(args.lexicon).in_units(system.lexicon.units)
    elif args.lexicon:
        sizes = exp.config(EntropyConfig, "entropy") if args.settings == "entropy" else baselines
        system = flat_start_monophones(exp.expert_lexicon(args.lexicon), sizes.phone_states, exp.trainer)
    else:
        system = exp.monophones = letter_monophones(baselines, exp.trainer, exp.orthography)
    if args.table:
        exp.extras[TABLE_FILE] = text_file(read_text(args.table).splitlines())
    exp.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
