"""Write down what is said in recordings. Long ones are cut at their pauses. By default, each file gets a line on
standard output: its name, a tab and its words. All other formats have word times, and all but SRT confidences.
Given ELAN files or TextGrids instead, it writes copies in which the empty annotations are filled."""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path

from tqdm import tqdm

from autolex.api.additions import Additions
from autolex.api.filling import Form, Template, fill_each
from autolex.api.lattice_folder import lattice_folder
from autolex.api.transcriber import Wanted
from autolex.api.transcription import transcribe_each
from autolex.base.errors import AutolexError
from autolex.base.files import refuse_filled, visible_files, write_new
from autolex.cli.errors import Errors
from autolex.cli.model_options import add_text_options, model_parser
from autolex.corpus.documents import format_of
from autolex.corpus.folders import find_audio
from autolex.formats.output import SUFFIXES, in_one_field, in_style, recording_names, rendered, unwritten, write_as
from autolex.formats.transcript import Transcript

EXAMPLE = """\
autolex transcribe work/exp/best story.wav
autolex transcribe work/exp/best recordings/ --format eaf --num-speakers 2 --output drafts/
autolex transcribe work/exp/best interview.eaf --tier 'tx@*' --output drafts/"""


def parse(argv: list[str]) -> argparse.Namespace:
    parser = model_parser(__doc__, EXAMPLE)
    parser.add_argument("audio", type=Path, nargs="+", metavar="AUDIO", help="files, or folders to search")
    parser.add_argument("--format", type=str.lower, choices=SUFFIXES, help="by default text, or that of the template")
    parser.add_argument("--output", type=Path, metavar="DIR", help="write a file for each recording in this folder")
    parser.add_argument("--tier", metavar="NAMES", help="those to fill, with commas between; * matches anything")
    parser.add_argument("--template", type=Path, metavar="FILE", help="an ELAN file or TextGrid whose tiers drafts get")
    add_text_options(parser)
    parser.add_argument(
        "--style",
        choices=["typed", "plain"],
        help="with the training text's capitals and stops, or without (default: typed for ELAN and Praat, else plain)",
    )
    parser.add_argument("--num-speakers", type=int, metavar="N", help="in each recording; by default they are counted")
    parser.add_argument(
        "--speakers",
        choices=["folder", "file"],
        default="folder",
        help="what counts as one speaker among recordings shorter than a minute (default: folder)",
    )
    parser.add_argument("--nbest", type=int, default=0, metavar="N", help="list each segment's N best texts in JSON")
    parser.add_argument("--lattices", type=Path, metavar="DIR", help="write the lattices to this new folder, for Kaldi")
    return parser.parse_intermixed_args(argv)


def main(argv: list[str]) -> int:
    args = parse(argv)
    errors = Errors()
    if any(map(format_of, args.audio)) or (args.tier and not args.template):
        _fill(args, errors)
    else:
        _transcribe(args, errors)
    return errors.status


def _fill(args: argparse.Namespace, errors: Errors) -> None:
    for option in ("template", "format", "nbest", "lattices", "num_speakers"):
        if getattr(args, option):
            raise AutolexError(f"--{option.replace('_', '-')} is for recordings, not for files whose tiers are filled")
    if args.output is None:
        raise AutolexError("filling tiers needs --output DIR for the copies")
    paths = list({path.absolute(): path for given in args.audio for path in _documents_in(given)}.values())
    names = recording_names(paths)
    targets = {path: args.output / (names[path].removesuffix(path.suffix) + path.suffix) for path in paths}
    forms = list(errors.without(_form(path, args) for path in unwritten(targets)))
    filled = fill_each(args.model, forms, args.style != "plain", args.nj, _additions(args)) if forms else ()
    for form in errors.without(filled):
        with errors.telling():
            write_new(targets[form.path], form.document.text(form.audio, targets[form.path].parent))


def _additions(args: argparse.Namespace) -> Additions:
    return Additions(args.words, args.extra_text, args.encoding)


def _documents_in(path: Path) -> list[Path]:
    if not path.exists():
        raise AutolexError(f"{path}: no such file or folder")
    found = [file for file in (visible_files(path) if path.is_dir() else [path]) if format_of(file)]
    if not found:
        raise AutolexError(f"{path}: has no ELAN file or TextGrid to fill; for recordings, --tier goes with --template")
    return [file for file in found if file.suffix.lower() != ".etf" or file == path]


def _form(path: Path, args: argparse.Namespace) -> Form | AutolexError:
    try:
        return Form.read(path, args.tier, args.encoding)
    except AutolexError as error:
        return error


def _transcribe(args: argparse.Namespace, errors: Errors) -> None:
    template = Template.read(args.template, args.tier, args.encoding) if args.template else None
    form = _format(args)
    _check_lattices(args)
    paths = list({path.absolute(): path for path in find_audio(args.audio)}.values())
    names = recording_names(paths)
    targets = {path: args.output / (names[path] + SUFFIXES[form]) for path in paths} if args.output else {}
    if args.output:
        paths = unwritten(targets)
        args.output.mkdir(parents=True, exist_ok=True)
    elif len(paths) > 1 and form in ("textgrid", "eaf", "srt"):
        raise AutolexError(f"--format {form} holds one recording, so {len(paths)} need --output DIR")
    count = len(template.tiers) if template and len(template.tiers) > 1 else None
    count = count if args.num_speakers is None else args.num_speakers

    with lattice_folder(args.lattices, names) if args.lattices else nullcontext() as lattices:
        wanted = Wanted(form not in ("text", "srt") and not template, args.nbest, lattices)
        results = transcribe_each(args.model, paths, args.speakers, args.nj, wanted, count, _additions(args))
        for transcript in errors.without(results):
            styled = in_style(transcript, args.style == "typed") if args.style else transcript
            with errors.telling():
                _write(styled, form, template, names[transcript.audio], targets.get(transcript.audio))


def _format(args: argparse.Namespace) -> str:
    of_template = format_of(args.template) if args.template else None
    if of_template and args.format not in (None, of_template):
        raise AutolexError(f"{args.template}: a template gives its own format, not {args.format}")
    if args.nbest and args.format != "json":
        raise AutolexError("--nbest needs --format json")
    return of_template or args.format or "text"


def _check_lattices(args: argparse.Namespace) -> None:
    if args.lattices:
        refuse_filled(args.lattices)
        if args.output and args.output.resolve().is_relative_to(args.lattices.resolve()):
            raise AutolexError(f"{args.lattices}: the lattices need a folder of their own, without --output in it")


def _write(transcript: Transcript, form: str, template: Template | None, name: str, target: Path | None) -> None:
    """To the target, or else to standard output."""
    if template and target:
        write_new(target, template.text(transcript, target.parent))
    elif template:
        tqdm.write(template.text(transcript, Path()), end="")
    elif target:
        write_as(transcript, form, name, target)
    elif form == "text":
        tqdm.write(f"{in_one_field(transcript.audio)}\t{transcript.text}")
    else:
        tqdm.write(rendered(transcript, form, name, Path()), end="")
    sys.stdout.flush()
