"""Tie triphones by trees that ask a phonetic table's questions. Dev chooses their size, and the mixtures."""

from pathlib import Path

from autolex.lang.phonetics.table import Articulation, read_questions, specific_questions
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.options import find_conf
from autolex.pipeline.phonetics import TABLE_FILE, find_table
from autolex.pipeline.step import run
from autolex.report.markdown import page
from autolex.units.triphones import TriphoneConfig, tie_by_questions


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the output of seed_monophones")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config, articulation = exp.config(TriphoneConfig, "triphones"), exp.config(Articulation, "articulation")
    monophones = exp.continue_from(args.source)
    table = find_table(args.source / TABLE_FILE, articulation, monophones.lexicon.units)
    questions = specific_questions(read_questions(find_conf(args, "questions.txt"), articulation), table)
    best = tie_by_questions(monophones, questions, config, exp.trainer, exp.evaluator)

    header = ["Threshold", "Tied variances", "Mixtures", "States", "Parameters", "Dev WER"]
    rows = sorted((list(entry.values()) for entry in exp.evaluator.history), key=lambda row: row[4])
    exp.extras["search.md"] = text_file(page("WER against model size", header, rows))
    exp.extras["questions.txt"] = text_file([" ".join([name, *sorted(members)]) for name, members in questions.items()])
    exp.realigned_output(best.system).save(args.out)


if __name__ == "__main__":
    run(main)
