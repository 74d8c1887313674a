"""The options of every command that reads a corpus."""

import argparse
from dataclasses import fields, replace
from pathlib import Path

from autolex.base.files import read_text
from autolex.corpus.findings import ReaderOptions

REMEMBERED = "reader_options.txt"  # in a work folder's data, where the custom recipe writes it


def add_reader_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the corpus")
    group.add_argument("--encoding", metavar="NAME", help="of the text files that are not Unicode, such as cp1252")
    group.add_argument(
        "--tier", metavar="NAMES", help="the TextGrid or ELAN tiers to read, with commas between; * matches anything"
    )
    group.add_argument("--letters", metavar="SIGNS", default="", help='signs that are letters, such as "\':"')
    group.add_argument("--keep-case", action="store_true", help="capitals are other letters than small ones")
    group.add_argument("--profile", metavar="FILE", help="an orthography profile: the letters of several characters")
    group.add_argument("--lhotse-recipe", metavar="NAME", help="read the corpus with this recipe of Lhotse's")
    group.add_argument("--allow-commands", action="store_true", help="run the commands in a wav.scp or a manifest")


def reader_options(args: argparse.Namespace) -> ReaderOptions:
    values = {field.name: getattr(args, field.name) for field in fields(ReaderOptions)}
    return ReaderOptions(**{name: value for name, value in values.items() if value})


def with_remembered(options: ReaderOptions, data: Path | None) -> ReaderOptions:
    """The tiers and the encoding that the work folder's corpus was read with, unless others are given."""
    if data is None or not (data / REMEMBERED).exists():
        return options
    kept = dict(line.split("=", 1) for line in read_text(data / REMEMBERED).splitlines() if "=" in line)
    return replace(
        options,
        tier=options.tier or kept.get("tier") or None,
        encoding=options.encoding or kept.get("encoding") or None,
    )
