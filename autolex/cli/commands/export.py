"""Write a model's lexicon for other toolkits: OUT/dict for Kaldi, OUT/mfa.dict, and OUT/lang for k2."""

from pathlib import Path

from autolex.cli.step import Parser
from autolex.toolkits.export import FORMATS, export


def main(argv: list[str]) -> int:
    parser = Parser(
        __doc__, "autolex export work/exp/best exported\nautolex export work/exp/best exported --format mfa"
    )
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model folder, such as work/exp/best")
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder to write into")
    parser.add_argument("--format", choices=list(FORMATS), action="append", help="write only this; repeatable")
    parser.add_argument("--overwrite", action="store_true", help="replace files of the same names in OUT")
    args = parser.parse_args(argv)
    print(*export(args.model, args.out, args.format, args.overwrite), sep="\n")
    return 0
