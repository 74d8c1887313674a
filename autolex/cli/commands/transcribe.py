"""Write down what is said in recordings. Long ones are cut at their pauses. By default, each file gets a line on
standard output: its name, a tab and its words. All other formats have word times, and all but SRT confidences."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from tqdm import tqdm

from autolex.api.lattice_folder import lattice_folder
from autolex.api.transcription import Result, Wanted, transcribe_each
from autolex.base.errors import AutolexError
from autolex.base.files import refuse_existing, refuse_filled, write_new
from autolex.cli.model_options import model_parser
from autolex.corpus.folders import find_audio
from autolex.formats.output import SUFFIXES, in_one_field, recording_names, rendered
from autolex.pipeline.step import BAD_INPUT

EXAMPLE = """\
autolex transcribe work/exp/best story.wav
autolex transcribe work/exp/best recordings/ --format eaf --output drafts/"""


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, EXAMPLE)
    parser.add_argument("audio", type=Path, nargs="+", metavar="AUDIO", help="files, or folders to search")
    parser.add_argument("--format", type=str.lower, choices=SUFFIXES, default="text")
    parser.add_argument("--output", type=Path, metavar="DIR", help="write a file for each recording in this folder")
    parser.add_argument(
        "--speakers",
        choices=["folder", "file"],
        default="folder",
        help="what counts as one speaker among recordings shorter than a minute (default: folder)",
    )
    parser.add_argument("--nbest", type=int, default=0, metavar="N", help="list each segment's N best texts in JSON")
    parser.add_argument("--lattices", type=Path, metavar="DIR", help="write the lattices to this new folder, for Kaldi")
    args = parser.parse_intermixed_args(argv)
    if args.nbest and args.format != "json":
        raise AutolexError("--nbest needs --format json")
    if args.lattices:
        refuse_filled(args.lattices)
        if args.output and args.output.resolve().is_relative_to(args.lattices.resolve()):
            raise AutolexError(f"{args.lattices}: the lattices need a folder of their own, without --output in it")
    paths = list({path.absolute(): path for path in find_audio(args.audio)}.values())
    names = recording_names(paths)
    targets = {path: args.output / (names[path] + SUFFIXES[args.format]) for path in paths} if args.output else {}
    refuse_existing(targets.values())
    if args.output:
        args.output.mkdir(parents=True, exist_ok=True)
    elif len(paths) > 1 and args.format in ("textgrid", "eaf", "srt"):
        raise AutolexError(f"--format {args.format} holds one recording, so {len(paths)} need --output DIR")

    with lattice_folder(args.lattices, names) if args.lattices else nullcontext() as lattices:
        wanted = Wanted(args.format not in ("text", "srt"), args.nbest, lattices)
        return _write(transcribe_each(args.model, paths, args.speakers, args.nj, wanted), args.format, names, targets)


def _write(results: Iterable[Result], form: str, names: dict[Path, str], targets: dict[Path, Path]) -> int:
    """Each to its target, or else to standard output. Returns the exit status."""
    status = 0
    for result in results:
        if isinstance(result, AutolexError):
            tqdm.write(f"error: {result}", sys.stderr)
            status = BAD_INPUT
        elif target := targets.get(result.audio):
            write_new(target, rendered(result, form, names[result.audio], target.parent))
        elif form == "text":
            tqdm.write(f"{in_one_field(result.audio)}\t{result.text}")
        else:
            tqdm.write(rendered(result, form, names[result.audio], Path()), end="")
        sys.stdout.flush()
    return status
