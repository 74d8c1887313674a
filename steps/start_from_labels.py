"""Train monophones of an expert's phones, starting from the times at which the corpus has them marked."""

from pathlib import Path

from autolex.base.files import read_text
from autolex.features.dataset import MARKED
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.phonetics import TABLE_FILE
from autolex.pipeline.step import log, run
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
    exp = Experiment(args, decodes=False)
    baselines = exp.config(BaselineConfig, "baselines")
    sizes = exp.config(EntropyConfig, "entropy") if args.settings == "entropy" else baselines
    marked = exp.train.with_times(MARKED, exp.data / "train")
    log.info("%d of %d utterances have their phones marked", len(marked), len(exp.train))
    system = monophones_from_labels(exp.expert_lexicon(args.lexicon), sizes.phone_states, marked, exp.trainer)
    if args.table:
        exp.extras[TABLE_FILE] = text_file(read_text(args.table).splitlines())
    exp.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
