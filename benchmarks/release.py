"""Race this checkout against another on a small corpus, with one job: training, and then transcribing.

The corpus is a random sample of a work folder's training set, out of which each side holds its own dev set. The test
set is held out of it too, unless --whole-test asks for the work folder's, which gives a steadier WER.
Each checkout compiles its kernels on first use, so run a recipe once in both before.

Options that are not named here go to the custom recipe, written as --name=value.
"""

import random
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from costs import cost_of
from field import Take, read_takes, write_takes

from autolex.base.files import read_json, refuse_filled
from autolex.base.installation import ROOT
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

ROUNDS = 5  # of each transcription, by turns


def sample(takes: list[Take], minutes: float) -> Iterator[Take]:
    for take in random.Random(0).sample(takes, len(takes)):
        minutes -= len(take.samples) / take.rate / 60
        if minutes < 0:
            return
        yield take


def transcribing(roots: dict[str, Path], system: str, arguments: list[object], out: Path) -> list[float]:
    """Each side's median CPU seconds with its own model. A first round fills the caches, and does not count.

    Python finds the package in the current folder first, so each side runs in its checkout.
    """
    seconds: dict[str, list[float]] = {name: [] for name in roots}
    for _ in range(1 + ROUNDS):
        for name, root in roots.items():
            command = [
                sys.executable,
                "-m",
                "autolex",
                "transcribe",
                out / name / "exp" / system,
                *arguments,
                "--nj",
                1,
            ]
            seconds[name].append(cost_of(command, out / "transcribe.log", cwd=root).seconds)
    return [statistics.median(own[1:]) for own in seconds.values()]


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/release.py ../older_clone egs/mboshi/s5 out")
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--systems", default="grapheme_gmm joint_gmm", help="the last of them transcribes")
    parser.add_argument("--whole-test", action="store_true")
    parser.add_argument("other", type=Path, help="the other checkout, which must run in this Python")
    parser.add_argument("work", type=Path, help="a work folder that has been through stage 1")
    parser.add_argument("out", type=Path, help="a new folder for the corpus and both sides' models")
    args, rest = parser.parse_known_args()
    refuse_filled(args.out)
    out = args.out.absolute()
    corpus = out / "corpus"
    write_takes(sample(list(read_takes(args.work / "data" / "train")), args.minutes), corpus / "train")
    if args.whole_test:
        write_takes(read_takes(args.work / "data" / "test"), corpus / "test")

    roots = {"other": args.other.absolute(), "this": ROOT}
    options = ["--corpus", corpus, "--systems", args.systems, "--nj", 1, *rest]
    training = [
        cost_of([root / "egs/custom/s5/run.sh", *options, "--work-dir", out / name], out / f"{name}.log").seconds
        for name, root in roots.items()
    ]
    systems = args.systems.split()
    folder = corpus / ("test" if args.whole_test else "train")
    jobs = {
        "one file": [min(folder.rglob("*.wav"))],
        f"{folder.name} as text": [folder],
        f"{folder.name} with confidences": [folder, "--format=json"],
    }
    times = {"Train": training} | {
        f"Transcribe {job}": transcribing(roots, systems[-1], own, out) for job, own in jobs.items()
    }
    rows = [[f"{job}, CPU seconds", other, this, f"{other / this:.2f}"] for job, (other, this) in times.items()]
    for system in systems:
        scores = (read_json(out / name / "exp" / system / "decode_test" / "wer.json") for name in roots)
        rows.append([f"{system}, test errors", *(f"{score['errors']} / {score['words']}" for score in scores), ""])
    print(*table(["", "Other", "This", "Other over this"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
