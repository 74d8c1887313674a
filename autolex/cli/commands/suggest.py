"""Choose the stretches of untranscribed recordings that would teach a model most, and write them as empty segments in
ELAN files. Fill those in, and give the folder to `autolex update`. It shares its index with `autolex search`."""

from pathlib import Path

from autolex.api.suggestion import MINUTES, suggest
from autolex.cli.errors import Errors
from autolex.cli.model_options import archive_parser
from autolex.formats.output import in_one_field

EXAMPLE = """\
autolex suggest work archive/ --minutes 20 --output to_do
autolex suggest work archive/ --template project.etf --tier tx@Ana --output to_do"""


def main(argv: list[str]) -> int:
    parser = archive_parser(__doc__, EXAMPLE)
    parser.add_argument("--output", type=Path, required=True, metavar="DIR", help="a new or empty folder")
    parser.add_argument("--minutes", type=float, default=MINUTES, metavar="N", help=f"(default: {MINUTES:g})")
    parser.add_argument("--template", type=Path, metavar="FILE", help="an ELAN file whose tiers the new ones get")
    parser.add_argument("--tier", metavar="NAME", help="that gets the segments; by default the one trained on")
    args = parser.parse_intermixed_args(argv)
    errors = Errors()
    options = {name: getattr(args, name) for name in ("minutes", "template", "tier", "index", "nj")}
    for stretch in suggest(args.model, args.audio, args.output, on_error=errors.tell, **options):
        print(f"{in_one_field(stretch.audio)}\t{stretch.start:.2f}\t{stretch.end:.2f}")
    return errors.status
