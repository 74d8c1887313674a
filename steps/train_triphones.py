"""Train triphones from a phonetic table: seeded from other languages' monophones, or from a flat start."""

from pathlib import Path

from autolex.features.files import read_front_end
from autolex.lang.phonetics.table import Articulation, read_questions, specific_questions, table_lines
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.options import find_conf
from autolex.pipeline.phonetics import TABLE_FILE, find_table, read_reference
from autolex.pipeline.step import run
from autolex.report.markdown import page
from autolex.units.triphones import TriphoneConfig, closest_phones, train_triphones


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--table", type=Path, help="the phonetic table; without one, the phones must be IPA")
    parser.add_argument("--references", default="", help="model folders of monophones, with colons between")
    parser.add_argument("--minutes", type=float, help="train on at most this much; the vocabulary stays whole")
    parser.add_argument("--check-only", action="store_true", help="read the inputs, and stop")
    parser.add_argument("lexicon", type=Path, help="the expert's lexicon")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config, articulation = exp.config(TriphoneConfig, "triphones"), exp.config(Articulation, "articulation")
    lexicon = exp.lexicon(args.lexicon)
    table = find_table(args.table, articulation, lexicon.units)
    questions = specific_questions(read_questions(find_conf(args, "questions.txt"), articulation), table)
    folders = [Path(folder) for folder in args.references.split(":") if folder]
    references = [read_reference(folder, articulation, read_front_end(exp.data)) for folder in folders]
    matches = closest_phones(table, references, articulation) if references else {}
    if args.check_only:
        return
    if args.minutes:
        exp.train = exp.train.at_most(args.minutes)
    best = train_triphones(lexicon, table, questions, matches, config, exp.trainer, exp.evaluator)

    header = ["Threshold", "Tied variances", "Mixtures", "States", "Parameters", "Dev WER"]
    rows = sorted((list(entry.values()) for entry in exp.evaluator.history), key=lambda row: row[4])
    files = {
        "search.md": page("WER against model size", header, rows),
        TABLE_FILE: table_lines(table, articulation),
        "questions.txt": [" ".join([name, *sorted(members)]) for name, members in questions.items()],
    }
    if matches:
        seeds = [[phone, other, source.name, distance] for phone, (source, other, distance) in matches.items()]
        files["seeds.md"] = page("Seeds", ["Phone", "Seed", "Reference", "Distance"], seeds)
    exp.save(best.system, args.out, expert_lexicon=True, files=files)


if __name__ == "__main__":
    run(main)
