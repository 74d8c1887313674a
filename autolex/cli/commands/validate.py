"""Check a corpus: its size, vocabulary and alphabet, and every problem with its file.

The exit status is 1 if training would lose something.
"""

from pathlib import Path

from autolex.corpus.validation import validate
from autolex.pipeline.corpus_options import add_reader_options, reader_options
from autolex.pipeline.step import Parser


def main(argv: list[str]) -> int:
    parser = Parser(__doc__, "autolex validate my_corpus\nautolex validate sessions --tier 'tx@*' --encoding cp1252")
    parser.add_argument("corpus", type=Path, metavar="CORPUS", help="a folder, a list, or one recording")
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="check that it has every training word")
    parser.add_argument("--extra-text", type=Path, metavar="FILE", help="check this text for the language model")
    parser.add_argument("--lm", type=Path, metavar="FILE", help="check this ARPA file")
    add_reader_options(parser)
    args = parser.parse_args(argv)
    result = validate(
        args.corpus, options=reader_options(args), lexicon=args.lexicon, extra_text=args.extra_text, lm=args.lm
    )
    print(result)
    return 0 if result.ok else 1
