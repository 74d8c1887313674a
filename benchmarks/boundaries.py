"""The boundaries of `autolex align` and of the Montreal Forced Aligner, against those marked in VoxAngeles.

Both are trained on all the words, from their letters alone and with their defaults. A word that an aligner leaves out
misses all its boundaries. An aligner whose folder is in OUT already is only scored.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from voxangeles import Intervals, is_reported, lay_out, read_tier

import autolex
from autolex.base.errors import AutolexError
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

LIMITS = (10, 20, 50)  # milliseconds


def align_with_autolex(corpus: Path, out: Path, nj: int) -> None:
    model = autolex.train(corpus, out.with_name("autolex_work"), systems="grapheme_gmm", nj=nj)
    subprocess.run([sys.executable, "-m", "autolex", "align", model, corpus, out, f"--nj={nj}"], check=True)


def align_with_mfa(corpus: Path, out: Path, nj: int) -> None:
    if not shutil.which("mfa"):
        raise AutolexError("mfa is not on the PATH; conda-forge has it as montreal-forced-aligner")
    work = out.with_name("mfa_work")
    work.mkdir(exist_ok=True)
    words = sorted({path.read_text("utf-8").strip() for path in corpus.rglob("*.txt")})
    (work / "letters.dict").write_text("".join(f"{word}\t{' '.join(word)}\n" for word in words), "utf-8")
    options = [f"--output_directory={out}", f"--temporary_directory={work}", f"--num_jobs={nj}", "--clean"]
    subprocess.run(["mfa", "train", corpus, work / "letters.dict", work / "model.zip", *options], check=True)


ALIGNERS = {"mfa": align_with_mfa, "autolex": align_with_autolex}


def boundary_errors(marked: Intervals, path: Path) -> np.ndarray:
    """(phones + 1,) milliseconds by which the boundaries in this TextGrid are late."""
    found = read_tier(path, ("units", "phones")) if path.exists() else []
    if len(found) != len(marked):
        return np.full(len(marked) + 1, np.inf)
    own, true = ([start for start, _, _ in tier] + [tier[-1][1]] for tier in (found, marked))
    return np.round(1000 * np.subtract(own, true), 3)


def row(errors: list[np.ndarray]) -> list[object]:
    units, words = np.abs(np.concatenate(errors)), np.array([own[[0, -1]] for own in errors])
    shares = [100 * np.mean(units <= limit) for limit in LIMITS] + [100 * np.mean(np.abs(words) <= 20)]
    start, end = np.median(words, axis=0)
    return [len(units), *(f"{share:.1f}" for share in shares), f"{start:+.0f}, {end:+.0f} ms"]


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/boundaries.py voxangeles boundaries")
    parser.add_argument("clone", type=Path, help="a clone of pacscilab/voxangeles")
    parser.add_argument("out", type=Path, help="a folder for the corpus, the models and their TextGrids")
    parser.add_argument("--aligners", nargs="+", choices=ALIGNERS, default=list(ALIGNERS))
    parser.add_argument("--tuning", action="store_true", help="score the languages that are not reported")
    parser.add_argument("--nj", type=int, default=1)
    args = parser.parse_args()
    marked = lay_out(args.clone, args.out / "corpus")
    if not marked:
        raise AutolexError(f"{args.clone}: has no archives in data/audited_aligned")
    scored = {name: phones for name, phones in marked.items() if is_reported(name.partition("/")[0]) != args.tuning}
    rows = []
    for aligner in args.aligners:
        folder = args.out / aligner
        if not folder.exists():
            ALIGNERS[aligner](args.out / "corpus", folder, args.nj)
        errors = [boundary_errors(phones, folder / f"{name}.TextGrid") for name, phones in scored.items()]
        rows.append([aligner, *row(errors)])
    print(f"{len(scored)} words in {len({name.partition('/')[0] for name in scored})} languages\n")
    headings = ["Aligner", "Boundaries", *(f"Within {limit} ms" for limit in LIMITS), "Words, 20 ms"]
    print("\n".join(table([*headings, "Median error of a word's start, end"], rows)))


if __name__ == "__main__":
    run(main)
