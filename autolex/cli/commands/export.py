"""Write a model's lexicon for other toolkits: OUT/dict for Kaldi, OUT/mfa.dict, and OUT/lang for k2. The formats csv
and lift are a dictionary for people, with counts, variants and examples to hear."""

from pathlib import Path

from autolex.api.export import FORMATS, UNLISTED_LANGUAGE, export
from autolex.cli.model_options import model_parser

EXAMPLE = """\
autolex export work/exp/best exported --format mfa
autolex export work dictionary --format csv --format lift --unit-names units.csv --language mdw"""


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE, jobs=False)
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write into")
    parser.add_argument("--format", choices=list(FORMATS), action="append", help="write only this; repeatable")
    parser.add_argument("--overwrite", action="store_true", help="replace files of the same names in OUT")
    parser.add_argument("--unit-names", type=Path, metavar="FILE", help="the units in IPA, as filled into units.csv")
    parser.add_argument("--language", default=UNLISTED_LANGUAGE, metavar="TAG", help="for LIFT, as FieldWorks has it")
    args = parser.parse_args(argv)
    for_people = {"unit_names": args.unit_names, "language": args.language}
    print(*export(args.model, args.out, formats=args.format, overwrite=args.overwrite, **for_people), sep="\n")
    return 0
