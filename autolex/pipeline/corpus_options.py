"""The options of every command that reads a corpus."""

import argparse

from autolex.corpus.findings import ReaderOptions


def add_reader_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the corpus")
    group.add_argument("--encoding", metavar="NAME", help="of the text files that are not Unicode, such as cp1252")
    group.add_argument(
        "--tier", metavar="NAMES", help="the TextGrid or ELAN tiers to read, with commas between; * matches anything"
    )
    group.add_argument("--letters", metavar="SIGNS", default="", help='signs that are letters, such as "\':"')
    group.add_argument("--lhotse-recipe", metavar="NAME", help="read the corpus with this recipe of Lhotse's")
    group.add_argument("--allow-commands", action="store_true", help="run the commands in a wav.scp or a manifest")


def reader_options(args: argparse.Namespace) -> ReaderOptions:
    return ReaderOptions(args.encoding or None, args.tier, args.letters, args.lhotse_recipe, args.allow_commands)
