"""Train the baseline of monophones on an expert's lexicon."""

from pathlib import Path

from autolex.base.files import read_text
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.phonetics import TABLE_FILE
from autolex.pipeline.step import run
from autolex.units.baselines import BaselineConfig, train_monophones


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--table", type=Path, help="a phonetic table to keep with the model, so that it can seed")
    parser.add_argument("lexicon", type=Path, help="the expert's lexicon")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(BaselineConfig, "baselines")
    files = {TABLE_FILE: read_text(args.table).splitlines()} if args.table else {}
    best = train_monophones(exp.lexicon(args.lexicon), config, exp.trainer, exp.evaluator)
    exp.save(best.system, args.out, expert_lexicon=True, files=files)


if __name__ == "__main__":
    run(main)
