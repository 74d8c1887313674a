"""The options of the commands that use a model."""

from pathlib import Path

from autolex.pipeline.step import Parser


def model_parser(description: str | None, example: str, jobs: bool = True) -> Parser:
    parser = Parser(description, example)
    parser.add_argument(
        "model",
        type=Path,
        metavar="MODEL",
        help="a model folder such as work/exp/best, a work folder, or a packed model",
    )
    if jobs:
        parser.add_argument("--nj", type=int, metavar="J", help="parallel jobs; by default one a core")
    return parser


def archive_parser(description: str | None, example: str) -> Parser:
    parser = model_parser(description, example)
    parser.add_argument("audio", type=Path, nargs="+", metavar="AUDIO", help="files, or folders of them")
    parser.add_argument("--index", type=Path, metavar="FILE", help="where it is kept (default: in ~/.cache/autolex)")
    return parser


def add_text_options(parser: Parser) -> None:
    parser.add_argument("--words", type=Path, metavar="FILE", help="a list of words for the model to know too")
    parser.add_argument("--extra-text", type=Path, metavar="FILE", help="sentences for its language model, one a line")
    parser.add_argument("--encoding", metavar="NAME", help="of a file that is not Unicode, such as cp1252")
