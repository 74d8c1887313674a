"""Race this checkout against another on one corpus, with one job: a recipe, and then transcribing.

Each checkout compiles its kernels on first use, so run a recipe once in both before.
Options that are not named here go to the recipe, written as --name=value.
"""

import json
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from costs import Cost, cost_of

from autolex.base.files import read_json, refuse_filled
from autolex.base.installation import ROOT
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

EXAMPLES = """\
python benchmarks/release.py --two-jobs --transcribe my_corpus/test ../older_clone my_corpus out
python benchmarks/release.py --recipe killkan ../older_clone KILLKAN out"""
ROUNDS = 2  # of transcribing, by turns
AUTOLEX = [sys.executable, "-m", "autolex"]

Row = list[str]


def compared(what: str, other: float, this: float) -> Row:
    return [what, f"{other:.0f}", f"{this:.0f}", f"{this / other:.2f}"]


def recipe_cost(root: Path, recipe: str, options: list[object], work: Path, jobs: int) -> Cost:
    command = [root / "egs" / recipe / "s5" / "run.sh", *options, "--work-dir", work, "--nj", jobs]
    return cost_of(command, work.with_suffix(".log"))


def error_rows(other: Path, this: Path) -> Iterator[Row]:
    for path in sorted(this.glob("exp/*/decode_test/wer.json")):
        errors = (read_json(work / path.relative_to(this))["errors"] for work in (other, this))
        yield compared(f"Test errors of {path.parts[-3]}", *errors)


def transcribing_rows(roots: dict[str, Path], folder: Path, out: Path) -> Iterator[Row]:
    """Each side has its own best model. One file fills its caches first, and does not count.

    Python finds the package in the current folder first, so each side runs in its checkout.
    """

    def transcribe(name: str, audio: Path, output: str) -> float:
        command = [*AUTOLEX, "transcribe", out / name / "exp" / "best", audio, "--nj", 1, "--output", out / output]
        return cost_of(command, out / "transcribe.log", cwd=roots[name]).seconds

    def errors(name: str) -> int:
        command = [*AUTOLEX, "evaluate", str(out / f"{name}_0"), str(folder), "--format", "json"]
        return json.loads(subprocess.check_output(command, cwd=ROOT))["errors"]

    for name in roots:
        transcribe(name, min(folder.rglob("*.wav")), f"{name}_first")
    rounds = [[transcribe(name, folder, f"{name}_{number}") for name in roots] for number in range(ROUNDS)]
    yield compared("Transcribing, CPU seconds", *map(statistics.mean, zip(*rounds, strict=True)))
    yield compared("Errors of those transcripts", *map(errors, roots))


def main() -> None:
    parser = Parser(__doc__, EXAMPLES)
    parser.add_argument("--recipe", default="custom")
    parser.add_argument("--transcribe", type=Path, metavar="DIR", help="WAV files with their transcripts")
    parser.add_argument("--two-jobs", action="store_true", help="first train here with two jobs; needs two idle cores")
    parser.add_argument("other", type=Path, help="the other checkout, which must run in this Python")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path, help="a new folder for both sides' models")
    args, rest = parser.parse_known_args()
    refuse_filled(args.out)
    args.out.mkdir(parents=True, exist_ok=True)
    out = args.out.absolute()
    roots = {"other": args.other.absolute(), "this": ROOT}
    options = ["--corpus", args.corpus, *rest]

    two_jobs = recipe_cost(ROOT, args.recipe, options, out / "two_jobs", 2) if args.two_jobs else None
    other, this = (recipe_cost(root, args.recipe, options, out / name, 1) for name, root in roots.items())
    rows = [
        compared("Training, CPU seconds", other.seconds, this.seconds),
        compared("Training, peak MB", other.megabytes, this.megabytes),
        *error_rows(out / "other", out / "this"),
        *(transcribing_rows(roots, args.transcribe.absolute(), out) if args.transcribe else ()),
    ]
    print(*table(["", "Other", "This", "This over other"], rows), sep="\n")
    if two_jobs:
        row = compared("Training, wall seconds", this.wall_seconds, two_jobs.wall_seconds)
        print("", *table(["", "One job", "Two", "Two over one"], [row]), sep="\n")


if __name__ == "__main__":
    run(main)
