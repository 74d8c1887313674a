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
