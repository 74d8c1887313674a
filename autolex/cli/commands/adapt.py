"""Teach a model a new speaker and new words from a few transcribed recordings, and write the result as a complete
new model. The old one stays as it is."""

from pathlib import Path

from autolex.api.adaptation import adapt
from autolex.cli.model_options import model_parser
from autolex.pipeline.corpus_options import add_reader_options, reader_options

EXAMPLE = """\
autolex adapt work/exp/best maria_recordings maria_model
autolex adapt work/exp/best place_names with_places --words-only"""


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE)
    parser.add_argument("corpus", type=Path, metavar="CORPUS", help="in any form that autolex validate reads")
    parser.add_argument("out", type=Path, metavar="OUT", help="a new or empty folder for the model")
    parser.add_argument("--words-only", action="store_true", help="learn the words, and keep the model fit for anyone")
    add_reader_options(parser)
    args = parser.parse_args(argv)
    adapt(args.model, args.corpus, args.out, words_only=args.words_only, options=reader_options(args), nj=args.nj)
    return 0
