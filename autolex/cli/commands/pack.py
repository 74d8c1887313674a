"""Write a model as one zip file, which every command opens. It has no transcripts, and needs no work folder."""

from pathlib import Path

from autolex.api.packing import pack
from autolex.cli.model_options import add_text_options, model_parser

EXAMPLE = """\
autolex pack work my_language.zip
autolex pack my_language.zip with_places.zip --words places.txt
autolex transcribe my_language.zip story.wav"""


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE, jobs=False)
    parser.add_argument("out", type=Path, metavar="FILE.zip", help="a file that is not there yet")
    parser.add_argument("--with-speakers", action="store_true", help="keep their names, so that drafts can use them")
    add_text_options(parser)
    args = parser.parse_args(argv)
    text = {"words": args.words, "extra_text": args.extra_text, "encoding": args.encoding}
    print(pack(args.model, args.out, with_speakers=args.with_speakers, **text))
    return 0
