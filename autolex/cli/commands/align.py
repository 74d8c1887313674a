"""Find the times of a corpus's words and units, and score how well each fits. A transcript may have words that the
model never saw, and may be that of a whole long recording. OUT/mismatched.txt lists the utterances whose transcript
probably does not match."""

from dataclasses import replace
from itertools import starmap
from pathlib import Path

from autolex.api.alignment import align
from autolex.base.files import refuse_filled, write_new
from autolex.cli.model_options import model_parser
from autolex.formats.ctm import ctm
from autolex.formats.output import SUFFIXES, in_one_field, recording_names, rendered
from autolex.formats.transcript import Interval
from autolex.pipeline.corpus_options import add_reader_options, reader_options
from autolex.pipeline.step import log

EXAMPLE = "autolex align work/exp/best my_corpus aligned --format eaf"


def write_ctms(folder: Path, tier: str, recordings: list[tuple[str, list[Interval]]]) -> None:
    """One without the scores, and one with them in the place of confidences."""
    scored = [(name, [replace(i, confidence=i.score) for i in intervals]) for name, intervals in recordings]
    write_new(folder / f"{tier}.ctm", "".join(starmap(ctm, recordings)))
    write_new(folder / f"{tier}_scored.ctm", "".join(starmap(ctm, scored)))


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE)
    parser.add_argument("corpus", type=Path, metavar="CORPUS", help="in any form that autolex validate reads")
    parser.add_argument("out", type=Path, metavar="OUT", help="a new or empty folder")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=["textgrid", "eaf", "ctm"],
        default="textgrid",
        help="a file for each recording, or words.ctm and units.ctm (default: textgrid)",
    )
    add_reader_options(parser)
    args = parser.parse_args(argv)
    refuse_filled(args.out)
    args.out.mkdir(parents=True, exist_ok=True)
    result = align(args.model, args.corpus, options=reader_options(args), nj=args.nj)

    names = recording_names([transcript.audio for transcript in result.transcripts])
    ordered = sorted(((names[t.audio], t) for t in result.transcripts if t.segments), key=lambda pair: pair[0])
    if args.format == "ctm":
        write_ctms(args.out, "words", [(name, transcript.words) for name, transcript in ordered])
        write_ctms(args.out, "units", [(name, transcript.units) for name, transcript in ordered])
    else:
        for name, transcript in ordered:
            path = args.out / (name + SUFFIXES[args.format])
            write_new(path, rendered(transcript, args.format, name, path.parent))
    lines = (f"{in_one_field(m.audio)}\t{m.start:.2f}\t{m.end:.2f}\t{m.reason}\t{m.text}\n" for m in result.mismatches)
    write_new(args.out / "mismatched.txt", "".join(lines))
    log.info("%s: recordings aligned: %d of %d", args.out, len(ordered), len(result.transcripts))
    if result.mismatches:
        log.warning("utterances to check: %d, listed in %s", len(result.mismatches), args.out / "mismatched.txt")
    return 0 if ordered else 1
