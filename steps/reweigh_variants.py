"""Let a finished GMM of learned phones choose again among each training word's variants. Nothing else changes."""

from dataclasses import replace
from pathlib import Path

from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_input
from autolex.pronunciation.reweighing import ReweighingConfig, reweighed_lexicon


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    config = setup.config(ReweighingConfig, "reweighing")
    lexicon = reweighed_lexicon(source.system, source.data.train, config, setup.runtime)
    source.output(replace(source.system, lexicon=lexicon)).save(args.out)


if __name__ == "__main__":
    run(main)
