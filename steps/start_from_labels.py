"""Train monophones of an expert's phones, starting from the times at which the corpus has them marked."""

from pathlib import Path

from autolex.features.dataset import MARKED
from autolex.pipeline.phonetics import table_to_keep
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import plain_input, read_expert_lexicon
from autolex.training.labels import monophones_from_labels
from autolex.units.baselines import BaselineConfig
from autolex.units.entropy import EntropyConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--lexicon", type=Path, required=True, help="in the phones of the labels")
    parser.add_argument(
        "--settings", choices=["baselines", "entropy"], default="baselines", help="the file with a phone's states"
    )
    parser.add_argument("--table", type=Path, help="a phonetic table to keep with the model, so that it can seed")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source, lexicon = read_expert_lexicon(plain_input(setup), args.lexicon)
    baselines = setup.config(BaselineConfig, "baselines")
    sizes = setup.config(EntropyConfig, "entropy") if args.settings == "entropy" else baselines
    marked = setup.train.with_times(MARKED, setup.data / "train")
    log.info("%d of %d utterances have their phones marked", len(marked), len(setup.train))
    system = monophones_from_labels(lexicon, sizes.phone_states, marked, source.data.trainer)
    source.output(system, units="expert").with_extras(table_to_keep(args.table)).save(args.out)


if __name__ == "__main__":
    run(main)
