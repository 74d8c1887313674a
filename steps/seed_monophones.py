"""Train monophones that are seeded from other languages' by a phonetic table, or else started flat."""

from pathlib import Path

from autolex.lang.phonetics.table import Articulation, read_questions, table_lines
from autolex.pipeline.model_folder import text_file
from autolex.pipeline.options import find_conf
from autolex.pipeline.phonetics import TABLE_FILE, find_table, read_reference
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input, read_expert_lexicon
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
    setup = Setup.start(args, decodes=False)
    config = setup.config(TriphoneConfig, "triphones")
    articulation = setup.config(Articulation, "articulation")
    source, lexicon = read_expert_lexicon(plain_input(setup), args.lexicon)
    table = find_table(args.table, articulation, lexicon.units)
    read_questions(find_conf(args, "questions.txt"), articulation)  # a fault in them shows before any training
    folders = [Path(folder) for folder in args.references.split(":") if folder]
    references = [read_reference(folder, articulation, setup.front_end) for folder in folders]
    matches = closest_phones(table, references, articulation) if references else {}
    if args.check_only:
        return
    system = train_seeded_monophones(lexicon, table, matches, config, source.data.trainer)
    extras = {TABLE_FILE: text_file(table_lines(table, articulation))}
    if matches:
        seeds = [[phone, other, reference.name, distance] for phone, (reference, other, distance) in matches.items()]
        extras["seeds.md"] = text_file(page("Seeds", ["Phone", "Seed", "Reference", "Distance"], seeds))
    source.output(system, units="expert", seeded=bool(matches)).with_extras(extras).save(args.out)


if __name__ == "__main__":
    run(main)
