"""Write down what is said in recordings. Long ones are cut at their pauses. By default, each file gets a line on
standard output: its name, a tab and its words. All other formats have word times, and all but SRT confidences."""

import sys
from pathlib import Path

from tqdm import tqdm

from autolex.api.transcription import transcribe_each
from autolex.base.errors import AutolexError
from autolex.base.files import refuse_existing, write_new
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
    args = parser.parse_intermixed_args(argv)
    paths = list({path.absolute(): path for path in find_audio(args.audio)}.values())
    names = recording_names(paths)
    targets = {path: args.output / (names[path] + SUFFIXES[args.format]) for path in paths} if args.output else {}
    refuse_existing(targets.values())
    if args.output:
        args.output.mkdir(parents=True, exist_ok=True)
    elif len(paths) > 1 and args.format in ("textgrid", "eaf", "srt"):
        raise AutolexError(f"--format {args.format} holds one recording, so {len(paths)} need --output DIR")

    status = 0
    for result in transcribe_each(args.model, paths, args.speakers, args.nj, args.format not in ("text", "srt")):
        if isinstance(result, AutolexError):
            tqdm.write(f"error: {result}", sys.stderr)
            status = BAD_INPUT
        elif target := targets.get(result.audio):
            write_new(target, rendered(result, args.format, names[result.audio], target.parent))
        elif args.format == "text":
            tqdm.write(f"{in_one_field(result.audio)}\t{result.text}")
        else:
            tqdm.write(rendered(result, args.format, names[result.audio], Path()), end="")
        sys.stdout.flush()
    return status
