"""Write a model's lexicon for other toolkits: OUT/dict for Kaldi, OUT/mfa.dict, and OUT/lang for k2."""

from pathlib import Path

from autolex.api.export import FORMATS, export
from autolex.cli.model_options import model_parser


def main(argv: list[str]) -> int:
    example = "autolex export work/exp/best exported\nautolex export work/exp/best exported --format mfa"
    parser = model_parser(__doc__, example, jobs=False)
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write into")
    parser.add_argument("--format", choices=list(FORMATS), action="append", help="write only this; repeatable")
    parser.add_argument("--overwrite", action="store_true", help="replace files of the same names in OUT")
    args = parser.parse_args(argv)
    print(*export(args.model, args.out, formats=args.format, overwrite=args.overwrite), sep="\n")
    return 0
