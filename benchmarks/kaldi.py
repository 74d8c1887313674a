"""Race a recipe against Kaldi's GMM ladder, from audio to WER on one core, and print CPU seconds and test WERs.

Both train on the training set of the recipe's stage 1. What is not equal favours Kaldi: its input is laid out untimed,
it decodes no dev set, and its LM weight and word penalty are picked on the test set. Nothing is built or downloaded.
autolex compiles its kernels on first use, so run any recipe once before.

Options that are not named here go to the recipe, written as --name=value.
"""

import argparse
import os
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from costs import cost_of
from kaldi_inputs import write_inputs

from autolex.base.errors import AutolexError
from autolex.base.files import read_json, read_text, refuse_filled
from autolex.base.installation import ROOT
from autolex.corpus.sets import read_transcripts
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

EXAMPLES = """\
python benchmarks/kaldi.py --kaldi PREFIX --scripts kaldi/egs/wsj/s5 --seeds 0,1,2 AN4 out
python benchmarks/kaldi.py --kaldi PREFIX --scripts kaldi/egs/wsj/s5 --only kaldi --recipe mboshi --units letters \\
  --lm WORK/exp/grapheme_gmm/lm.arpa MBOSHI out"""
RUNGS = {"mono": "monophones", "deltas": "triphones", "lda_mllt": "LDA and MLLT", "sat": "fMLLR"}


class Result(NamedTuple):
    name: str
    seconds: float | None
    errors: int
    words: int

    @property
    def wer(self) -> float:
        return 100 * self.errors / self.words


def kaldi_errors(system: Path, words: int) -> int:
    """Kaldi's scorer passes over an utterance that it could not decode, so the words are checked."""
    path = system / "decode" / "scoring_kaldi" / "best_wer"
    found = re.search(r"\[ (\d+) / (\d+),", read_text(path))
    if not found or int(found[2]) != words:
        raise AutolexError(f"{path}: expected a WER over all {words} test words")
    return int(found[1])


def run_kaldi(args: argparse.Namespace, recipe: list[object]) -> Iterator[Result]:
    """The top rung comes last. Only its time is from audio to WER, so the others have none."""
    data, folder = args.out / "manifests" / "data", args.out / "kaldi"
    system = "grapheme_gmm" if args.units == "letters" else "expert_gmm"
    cost_of([*recipe, "--work-dir", data.parent, "--systems", system, "--stop-stage", 1], args.out / "manifests.log")
    write_inputs(data, folder, args.units == "letters", None if args.lm == "loop" else Path(args.lm))
    words = sum(map(len, read_transcripts(data / "test").values()))
    ladder = [Path(__file__).with_name("kaldi_ladder.sh"), args.kaldi.resolve(), args.scripts.resolve(), folder]
    training = cost_of([*ladder, "train", args.top], args.out / "kaldi_train.log").seconds
    rungs = list(RUNGS)[: list(RUNGS).index(args.top) + 1] if args.rungs else [args.top]
    for rung in rungs:
        decoding = cost_of([*ladder, "evaluate", rung], args.out / f"kaldi_{rung}.log").seconds
        seconds = training + decoding if rung == args.top else None
        yield Result(f"Kaldi, {args.units}, {RUNGS[rung]}", seconds, kaldi_errors(folder / "exp" / rung, words), words)


def run_autolex(args: argparse.Namespace, recipe: list[object], seed: int) -> Result:
    work = args.out / f"seed{seed}"
    command = [*recipe, "--work-dir", work, "--systems", args.system, "--seed", seed]
    seconds = cost_of(command, work.with_suffix(".log")).seconds
    score = read_json(work / "exp" / args.system / "decode_test" / "wer.json")
    return Result(f"{args.system}, seed {seed}", seconds, score["errors"], score["words"])


def report(kaldi: list[Result], own: list[Result]) -> Iterator[str]:
    rows = [
        (r.name, "" if r.seconds is None else f"{r.seconds:.0f}", str(r.errors), str(r.words), f"{r.wer:.2f}")
        for r in kaldi + own
    ]
    yield from table(["System", "CPU seconds", "Errors", "Words", "Test WER"], rows)
    if own:
        seconds = mean(result.seconds or 0 for result in own)
        yield f"\nautolex's mean: {seconds:.0f} CPU seconds, WER {mean(result.wer for result in own):.2f}"
        if kaldi:
            yield f"Kaldi's CPU time over autolex's: {(kaldi[-1].seconds or 0) / seconds:.2f}"


def seeds(text: str) -> list[int]:
    return list(dict.fromkeys(map(int, text.split(","))))


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    recipes = sorted(path.parts[-3] for path in ROOT.glob("egs/*/s5/run.sh"))
    parser = Parser(__doc__, EXAMPLES)
    parser.add_argument("--kaldi", type=Path, metavar="PREFIX", help="its bin/ has Kaldi's and OpenFst's programs")
    parser.add_argument("--scripts", type=Path, metavar="DIR", help="has the steps/ and utils/ of Kaldi's egs/wsj/s5")
    parser.add_argument("--only", choices=["kaldi", "autolex"], help="run one side alone")
    parser.add_argument("--recipe", choices=recipes, default="an4")
    parser.add_argument("--lm", default="loop", help="for both sides: loop, or an ARPA file such as a model's lm.arpa")
    parser.add_argument("--units", choices=["expert", "letters"], default="expert", help="of Kaldi's lexicon")
    parser.add_argument("--top", choices=RUNGS, default="sat", help="the rung at which Kaldi stops, and is timed")
    parser.add_argument("--rungs", action="store_true", help="also decode Kaldi's earlier systems, untimed")
    parser.add_argument("--system", default="joint_gmm", help="autolex's")
    parser.add_argument("--seeds", type=seeds, default=[0], help="autolex's, with commas between")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path, help="a new folder for the logs and models")
    args, rest = parser.parse_known_args()
    if not all(option.startswith("--") and "=" in option for option in rest):
        parser.error("write the recipe's options as --name=value")
    if args.lm != "loop" and not Path(args.lm).is_file():
        parser.error(f"--lm: {args.lm} is not loop or an existing ARPA file")
    if args.only != "autolex":
        if not args.kaldi or not args.scripts:
            parser.error("Kaldi's side needs --kaldi and --scripts")
        programs = [args.kaldi / "bin" / name for name in ("gmm-est", "fstcompile")]
        for path in [*programs, args.scripts / "steps" / "train_sat.sh", args.scripts / "utils" / "mkgraph.sh"]:
            if not os.access(path, os.X_OK):
                parser.error(f"{path}: no such program; see --kaldi and --scripts")
    return args, rest


def main() -> None:
    args, rest = parse_arguments()
    refuse_filled(args.out)
    args.out.mkdir(parents=True, exist_ok=True)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    recipe = [ROOT / "egs" / args.recipe / "s5" / "run.sh", "--corpus", args.corpus, "--lm", args.lm, "--nj", 1, *rest]
    kaldi = [] if args.only == "autolex" else list(run_kaldi(args, recipe))
    own = [] if args.only == "kaldi" else [run_autolex(args, recipe, seed) for seed in args.seeds]
    print(*report(kaldi, own), sep="\n")


if __name__ == "__main__":
    run(main)
