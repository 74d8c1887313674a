"""Learn units, a lexicon and a recogniser from CORPUS: recordings and their transcripts, in any form that
`autolex validate` reads. The model is OUT/exp/best, and the WER table OUT/RESULTS.md."""

from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.cli.recipes import asks_for_help, become_recipe, print_help, split_arguments

USAGE = "autolex train CORPUS OUT [OPTION...]"


def main(argv: list[str]) -> int:
    positional, options = split_arguments(argv)
    if asks_for_help(options):
        example = "autolex train my_corpus work --systems joint_gmm --nj 4"
        print_help("custom", USAGE, __doc__, example, ("--corpus", "--work-dir"))
        return 0
    if len(positional) != 2 or any(option.partition("=")[0] == "--corpus" for option in options):
        raise AutolexError(f"expected {USAGE}; see autolex train --help")
    if not Path(positional[0]).exists():
        raise AutolexError(f"{positional[0]}: no such file or folder")
    return become_recipe("custom", Path(positional[1]), [f"--corpus={positional[0]}", *options])
