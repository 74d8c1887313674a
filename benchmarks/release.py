"""Race this checkout against another on a small corpus, from audio to WER with one job.

The corpus is a random sample of a work folder's training set, out of which each side holds its own dev set. The test
set is held out of it too, unless --whole-test asks for the work folder's, which gives a steadier WER.
Each checkout compiles its kernels on first use, so run a recipe once in both before.

Options that are not named here go to the custom recipe, written as --name=value.
"""

import random
from collections.abc import Iterator
from pathlib import Path

from costs import cost_of
from field import Take, read_takes, write_takes

from autolex.base.files import read_json, refuse_filled
from autolex.base.installation import ROOT
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

SYSTEMS = ("grapheme_gmm", "joint_gmm")


def sample(takes: list[Take], minutes: float) -> Iterator[Take]:
    for take in random.Random(0).sample(takes, len(takes)):
        minutes -= len(take.samples) / take.rate / 60
        if minutes < 0:
            return
        yield take


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/release.py ../older_clone egs/mboshi/s5 out")
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--whole-test", action="store_true")
    parser.add_argument("other", type=Path, help="the other checkout, which must run in this Python")
    parser.add_argument("work", type=Path, help="a work folder that has been through stage 1")
    parser.add_argument("out", type=Path, help="a new folder for the corpus and both sides' models")
    args, rest = parser.parse_known_args()
    refuse_filled(args.out)
    corpus, data = args.out / "corpus", args.work / "data"
    write_takes(sample(list(read_takes(data / "train")), args.minutes), corpus / "train")
    if args.whole_test:
        write_takes(read_takes(data / "test"), corpus / "test")

    rows = []
    for name, root in {"other": args.other.absolute(), "this": ROOT}.items():
        work = args.out / name
        options = ["--corpus", corpus, "--work-dir", work, "--systems", " ".join(SYSTEMS), "--nj", 1, *rest]
        cost = cost_of([root / "egs/custom/s5/run.sh", *options], work.with_suffix(".log"))
        scores = [read_json(work / "exp" / system / "decode_test" / "wer.json") for system in SYSTEMS]
        rows.append([name, cost.seconds, scores[0]["words"], *(score["wer"] for score in scores)])
    print(*table(["Checkout", "CPU seconds", "Test words", *SYSTEMS], rows), sep="\n")
    print(f"\nThe other's CPU time over this one's: {rows[0][1] / rows[1][1]:.2f}")


if __name__ == "__main__":
    run(main)
