"""The ``autolex`` command. It imports only the subcommand that is asked for."""

import sys
from difflib import get_close_matches
from importlib import import_module
from typing import NoReturn

from autolex.base.errors import AutolexError
from autolex.base.installation import __version__
from autolex.pipeline.step import BAD_INPUT, run

COMMANDS = {
    "validate": "check a corpus, and list its problems",
    "train": "learn units, a lexicon and a recogniser from a corpus",
    "transcribe": "write down what is said in recordings",
    "search": "find where words or phrases are said in recordings",
    "suggest": "choose what to transcribe next",
    "align": "find the times of a corpus's words and units",
    "pronounce": "print the pronunciations of words",
    "adapt": "teach a model a new speaker or new words",
    "update": "teach a model from new and corrected transcripts",
    "elan": "install a model as a recogniser in ELAN",
    "pack": "write a model as one file",
    "export": "write a model's lexicon for Kaldi, MFA or k2",
    "evaluate": "score a model, or any hypotheses, on a transcribed corpus",
    "compare": "print the WER table of several experiments",
    "report": "write an HTML page on what was learned",
    "demo": "download a small corpus, and train on it",
}
_HELP = """\
usage: autolex COMMAND [OPTION...]

Learn subword units, a lexicon and a recogniser from recordings and their ordinary transcripts.

commands:
{commands}

`autolex COMMAND --help` has a command's options, and `autolex --version` the version.

example:
  autolex train my_corpus work
  autolex transcribe work/exp/best new.wav"""


def dispatch(argv: list[str]) -> int:
    if not argv or argv[0] in ("-h", "--help"):
        commands = "\n".join(f"  {name:12}{summary}" for name, summary in COMMANDS.items())
        print(_HELP.format(commands=commands), file=sys.stdout if argv else sys.stderr)
        return 0 if argv else BAD_INPUT
    if argv[0] == "--version":
        print("autolex", __version__)
        return 0
    if argv[0] not in COMMANDS:
        close = get_close_matches(argv[0], COMMANDS, 1)
        hint = f"did you mean {close[0]}?" if close else "see autolex --help"
        raise AutolexError(f"unknown command {argv[0]}; {hint}")
    sys.argv[0] = f"autolex {argv[0]}"  # what argparse calls the program
    return import_module(f"autolex.cli.commands.{argv[0]}").main(argv[1:])


def main() -> NoReturn:
    run(lambda: dispatch(sys.argv[1:]))
