"""Teach a model what is new or corrected in a corpus: the words, the language model and the acoustic model. It says
what that gains on held-out speech. The old model stays as it is, and the new one can be updated in its turn."""

from pathlib import Path

from autolex.api.updating import update
from autolex.cli.model_options import model_parser
from autolex.pipeline.corpus_options import add_reader_options, reader_options

EXAMPLE = """\
autolex update work corrected_drafts model2
autolex update model2 corrected_drafts model3"""


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE)
    parser.add_argument("corpus", type=Path, metavar="CORPUS", help="the new transcripts, alone or among the old ones")
    parser.add_argument("out", type=Path, metavar="OUT", help="a new or empty folder for the model")
    add_reader_options(parser)
    args = parser.parse_args(argv)
    update(args.model, args.corpus, args.out, options=reader_options(args), nj=args.nj)
    return 0
