"""Find where words or phrases are said, whether or not the model knows them. With * at an end, a query is a stem.
Each recording is indexed once, so later searches are quick. A hit gets a line: the query, the file, the start and the
end in seconds, and the probability that it is right."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path

from autolex.api.searching import MIN_SCORE, search
from autolex.base.errors import AutolexError
from autolex.base.files import read_text, refuse_existing, refuse_filled, write_new
from autolex.cli.errors import Errors
from autolex.cli.model_options import archive_parser
from autolex.corpus.folders import find_audio
from autolex.formats.hits import Hit, eaf_of_hits, json_line, text_line
from autolex.formats.output import recording_names
from autolex.report.hits_page import hits_page

EXAMPLE = """\
autolex search work archive/ --words topics.txt
autolex search work archive/ --query 'kampung*' --format html --output hits.html"""
_MAX_BYTES = 2**22


def parse(argv: list[str]) -> argparse.Namespace:
    parser = archive_parser(__doc__, EXAMPLE)
    parser.add_argument("--words", type=Path, metavar="FILE", help="a query on each line")
    parser.add_argument("--query", action="append", default=[], metavar="TEXT", help="one query; repeatable")
    parser.add_argument("--encoding", metavar="NAME", help="of FILE, if it is not Unicode")
    parser.add_argument("--format", type=str.lower, choices=["text", "json", "eaf", "html"], default="text")
    parser.add_argument("--output", type=Path, metavar="OUT", help="a new file, or for eaf a new folder")
    parser.add_argument("--min-score", type=float, default=MIN_SCORE, metavar="P", help=f"(default: {MIN_SCORE})")
    return parser.parse_intermixed_args(argv)


def main(argv: list[str]) -> int:
    args = parse(argv)
    queries = _queries(args)
    if args.format == "eaf" and not args.output:
        raise AutolexError("--format eaf needs --output DIR, for a file for each recording with hits")
    if args.format == "eaf":
        refuse_filled(args.output)
    elif args.output:
        refuse_existing([args.output])
    errors = Errors()
    options = {name: getattr(args, name) for name in ("index", "min_score", "nj")}
    hits = search(args.model, args.audio, queries, on_error=errors.tell, **options)
    if args.format == "eaf":
        _write_eafs(hits, find_audio(args.audio), args.output)
    elif args.output:
        write_new(args.output, _rendered(hits, queries, args.format))
    else:
        sys.stdout.write(_rendered(hits, queries, args.format))
    return errors.status


def _queries(args: argparse.Namespace) -> list[str]:
    lines = read_text(args.words, args.encoding, _MAX_BYTES).split("\n") if args.words else []
    if any("\t" in line.strip() for line in lines):
        raise AutolexError(f"{args.words}: has several columns; keep only the queries, one a line")
    queries = list(dict.fromkeys(text.strip() for text in [*lines, *args.query] if text.strip()))
    if not queries:
        raise AutolexError(f"{args.words}: has no query" if args.words else "give --words FILE or --query TEXT")
    return queries


def _rendered(hits: list[Hit], queries: list[str], form: str) -> str:
    if form == "html":
        return hits_page(queries, hits)
    return "".join(f"{line}\n" for line in map(json_line if form == "json" else text_line, hits))


def _write_eafs(hits: list[Hit], paths: list[Path], folder: Path) -> None:
    names = recording_names(paths)
    by_audio = defaultdict(list)
    for hit in hits:
        by_audio[hit.audio].append(hit)
    folder.mkdir(parents=True, exist_ok=True)
    for audio, own in by_audio.items():
        target = folder / f"{names[audio]}.eaf"
        write_new(target, eaf_of_hits(own, target.parent))
