"""Find the times of a corpus's words and units, and score how well each fits. A transcript may have words that the
model never saw, and may be that of a whole long recording. OUT/mismatched.txt lists the utterances whose transcript
probably does not match."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from autolex.api.alignment import AlignedCorpus, align
from autolex.base.files import refuse_filled, replacing, visible_files, write_new
from autolex.cli.errors import Errors
from autolex.cli.model_options import model_parser
from autolex.corpus.scratch import is_temporary
from autolex.formats.ctm import ctm
from autolex.formats.output import SUFFIXES, in_one_field, recording_names, rendered, unwritten
from autolex.formats.transcript import Transcript
from autolex.pipeline.corpus_options import add_reader_options, reader_options
from autolex.pipeline.step import log

EXAMPLE = "autolex align work/exp/best my_corpus aligned --format eaf"
_MISMATCHED = "mismatched.txt"
_AUDIO = "audio"  # a folder for what commands have printed, which ELAN has to find
Writer = Callable[[Path], None]


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE)
    parser.add_argument("corpus", type=Path, metavar="CORPUS", help="in any form that autolex validate reads")
    parser.add_argument("out", type=Path, metavar="OUT", help="a new folder, or that of a run to be finished")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=["textgrid", "eaf", "ctm"],
        default="textgrid",
        help="a file for each recording, or words.ctm and units.ctm (default: textgrid)",
    )
    add_reader_options(parser)
    args = parser.parse_args(argv)
    if not _can_be_finished(args.out, args.format):
        refuse_filled(args.out)
    args.out.mkdir(parents=True, exist_ok=True)
    result = align(args.model, args.corpus, options=reader_options(args), nj=args.nj)

    names = recording_names([transcript.audio for transcript in result.transcripts])
    aligned = dict(sorted(((names[t.audio], t) for t in result.transcripts if t.segments), key=lambda pair: pair[0]))
    writers = _ctm_writers(aligned) if args.format == "ctm" else _tier_writers(aligned, args.format, args.out)
    writers[_MISMATCHED] = partial(_write_mismatches, result)
    errors = Errors()
    for name in unwritten({name: args.out / name for name in writers}):
        with errors.telling():
            writers[name](args.out / name)
    log.info("%s: recordings aligned: %d of %d", args.out, len(aligned), len(result.transcripts))
    if result.mismatches:
        log.warning("utterances to check: %d, listed in %s", len(result.mismatches), args.out / _MISMATCHED)
    return errors.status or (0 if aligned else 1)


def _can_be_finished(out: Path, form: str) -> bool:
    """Whether it is a folder with only what such a run writes."""
    return out.is_dir() and all(
        file.suffix == SUFFIXES[form] or file == out / _MISMATCHED or out / _AUDIO in file.parents
        for file in visible_files(out)
    )


def _ctm_writers(aligned: dict[str, Transcript]) -> dict[str, Writer]:
    """A file without the scores, and one with them in the place of confidences."""

    def write(tier: str, scored: bool, path: Path) -> None:
        texts = []
        for name, transcript in aligned.items():
            for channel in sorted({segment.channel for segment in transcript.segments}):
                own = [i for s in transcript.segments if s.channel == channel for i in getattr(s, tier)]
                texts.append(ctm(name, [replace(i, confidence=i.score) for i in own] if scored else own, channel))
        write_new(path, "".join(texts))

    suffixes = {"": False, "_scored": True}
    return {f"{t}{end}.ctm": partial(write, t, scored) for t in ("words", "units") for end, scored in suffixes.items()}


def _tier_writers(aligned: dict[str, Transcript], form: str, out: Path) -> dict[str, Writer]:
    def write(transcript: Transcript, name: str, path: Path) -> None:
        write_new(path, rendered(transcript, form, name, path.parent))

    writers: dict[str, Writer] = {}
    for name, transcript in aligned.items():
        if form == "eaf" and is_temporary(transcript.audio):
            copy = f"{_AUDIO}/{name}{transcript.audio.suffix}"
            writers[copy] = partial(_copy, transcript.audio)
            transcript = replace(transcript, audio=out / copy)
        writers[name + SUFFIXES[form]] = partial(write, transcript, name)
    return writers


def _copy(source: Path, path: Path) -> None:
    with replacing(path) as new:
        shutil.copyfile(source, new)


def _write_mismatches(result: AlignedCorpus, path: Path) -> None:
    lines = (f"{in_one_field(m.audio)}\t{m.start:.2f}\t{m.end:.2f}\t{m.reason}\t{m.text}\n" for m in result.mismatches)
    write_new(path, "".join(lines))
