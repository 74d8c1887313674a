"""Train monophones that are seeded from other languages' by a phonetic table, or else started flat."""

from pathlib import Path

from autolex.lang.phonetics.table import Articulation, read_questions, table_lines
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.options import find_conf
from autolex.pipeline.phonetics import TABLE_FILE, find_table, read_reference
from autolex.pipeline.step import run
from autolex.report.markdown import page
from autolex.units.triphones import TriphoneConfig, closest_phones, train_seeded_monophones


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--table", type=Path, help="the phonetic table; without one, the phones must be IPA")
    parser.add_argument("--references", default="", help="model folders of monophones, with colons between")
    parser.add_argument("--check-only", action="store_true", help="read the inputs, and stop")
    parser.add_argument("lexicon", type=Path, help="the expert's lexicon")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    config, articulation = exp.config(TriphoneConfig, "triphones"), exp.config(Articulation, "articulation")
    lexicon = exp.expert_lexicon(args.lexicon)
    table = find_table(args.table, articulation, lexicon.units)
    read_questions(find_conf(args, "questions.txt"), articulation)  # a fault in them shows before any training
    folders = [Path(folder) for folder in args.references.split(":") if folder]
    references = [read_reference(folder, articulation, exp.front_end) for folder in folders]
    matches = closest_phones(table, references, articulation) if references else {}
    if args.check_only:
        return
    system = train_seeded_monophones(lexicon, table, matches, config, exp.trainer)
    exp.extras[TABLE_FILE] = text_file(table_lines(table, articulation))
    if matches:
        seeds = [[phone, other, source.name, distance] for phone, (source, other, distance) in matches.items()]
        exp.extras["seeds.md"] = text_file(page("Seeds", ["Phone", "Seed", "Reference", "Distance"], seeds))
    exp.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
