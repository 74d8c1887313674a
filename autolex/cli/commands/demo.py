"""Run the default recipe: download 25 minutes of recorded prompts, train on them, and print the WER table.
Everything goes to OUT, which is autolex_demo by default. The model is OUT/exp/best."""

from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.cli.recipes import asks_for_help, become_recipe, print_help, split_arguments

USAGE = "autolex demo [OUT] [OPTION...]"


def main(argv: list[str]) -> int:
    positional, options = split_arguments(argv)
    if asks_for_help(options):
        print_help("prompts", USAGE, __doc__, "autolex demo spanish --language es", ("--work-dir",))
        return 0
    if len(positional) > 1:
        raise AutolexError(f"expected {USAGE}; see autolex demo --help")
    return become_recipe("prompts", Path(positional[0] if positional else "autolex_demo"), options)
