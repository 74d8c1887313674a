"""Train monophones of the letters, with a doubled letter read as one."""

from itertools import groupby
from pathlib import Path

from autolex.lang.lexicon import Lexicon
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.units.baselines import BaselineConfig, initial_monophones


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    source = plain_input(setup)
    spellings = {word: setup.orthography.spell(word) for word in source.data.train.vocabulary}
    lexicon = Lexicon.from_pairs((word, [unit for unit, _ in groupby(own)]) for word, own in spellings.items())
    system = initial_monophones(lexicon, setup.config(BaselineConfig, "baselines"), source.data.trainer)
    source.output(system).save(args.out)


if __name__ == "__main__":
    run(main)
