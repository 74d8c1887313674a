"""Let a GMM or a network of learned phones choose again among each training word's variants. Nothing else changes."""

from dataclasses import replace
from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import list_skipped
from autolex.pronunciation.corrections import with_corrections
from autolex.pronunciation.reweighing import ReweighingConfig, reweighed_lexicon


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--corrections", type=Path, help="a user's entries, which stay as they are")
    parser.add_argument("source", type=Path, help="the system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    model = source.model
    train = model.recogniser.inputs(source.data.train, setup.runtime.jobs)
    lexicon = reweighed_lexicon(model.system, train, setup.config(ReweighingConfig, "reweighing"), setup.runtime)
    system = replace(model.aligner.system, lexicon=lexicon)
    if args.corrections:
        system = with_corrections(system, args.corrections, setup.lm.words, setup.orthography)
    list_skipped(source.output_of_parts(replace(model.aligner, system=system), model.recogniser)).save(args.out)


if __name__ == "__main__":
    run(main)
