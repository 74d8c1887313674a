"""Tie triphones by trees that ask a phonetic table's questions. Dev chooses their size, and the mixtures."""

from pathlib import Path

from autolex.lang.phonetics.table import Articulation, read_questions, specific_questions
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.options import find_conf
from autolex.pipeline.phonetics import TABLE_FILE, find_table
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import finish_training
from autolex.report.markdown import page
from autolex.units.triphones import TriphoneConfig, tie_by_questions


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the output of seed_monophones")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    config = setup.config(TriphoneConfig, "triphones")
    articulation = setup.config(Articulation, "articulation")
    source = load_input(setup, args.source)
    monophones = source.system
    evaluator = source.new_evaluator()
    table = find_table(args.source / TABLE_FILE, articulation, monophones.lexicon.units)
    questions = specific_questions(read_questions(find_conf(args, "questions.txt"), articulation), table)
    best = tie_by_questions(monophones, questions, config, source.data.trainer, evaluator)

    header = ["Threshold", "Tied variances", "Mixtures", "States", "Parameters", "Dev WER"]
    rows = sorted((list(entry.values()) for entry in evaluator.history), key=lambda row: row[4])
    tables = {
        "search.md": text_file(page("WER against model size", header, rows)),
        "questions.txt": text_file([" ".join([name, *sorted(members)]) for name, members in questions.items()]),
    }
    finish_training(source.output(best.system, evaluator, **best.settings)).with_extras(tables).save(args.out)


if __name__ == "__main__":
    run(main)
