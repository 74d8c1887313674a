"""How a recipe's CPU time and peak memory grow with ten times the audio, and with ten times the vocabulary.

It starts from a work folder that has been through stage 1, and runs the custom recipe from stage 2. For the audio,
each training speaker comes ten times, under ten names. For the vocabulary, --extra-text lists new words, each made of
the start of one training word and the end of another. Dev and test stay as they are.
"""

import argparse
import gzip
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
from costs import Cost, cost_of

from autolex.api.recipes import recipe_command
from autolex.base.files import write_lines
from autolex.corpus.sets import read_manifest, read_transcripts
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

TIMES = 10
CASES = ("plain", "audio", "vocabulary")


def repeat_speakers(path: Path) -> None:
    rows = [
        {**row, "id": f"{copy}-{row['id']}", "speaker": f"{copy}-{row['speaker']}"}
        for copy in range(TIMES)
        for row in read_manifest(path)
    ]
    path.write_bytes(gzip.compress("".join(json.dumps(row) + "\n" for row in rows).encode()))


def new_words(train: Path) -> list[str]:
    known = sorted({word for words in read_transcripts(train).values() for word in words})
    rng, words = np.random.default_rng(0), set(known)
    while len(words) < TIMES * len(known):
        a, b = (known[index] for index in rng.integers(len(known), size=2))
        words.add(a[: rng.integers(len(a)) + 1] + b[rng.integers(len(b)) :])
    return sorted(words - set(known))


def measure(case: str, source: Path, work: Path, options: list[str]) -> Cost:
    shutil.copytree(source / "data", work / "data", ignore=shutil.ignore_patterns("feats", "cuts.*", "fingerprint"))
    if case == "audio":
        repeat_speakers(work / "data" / "train" / "supervisions.jsonl.gz")
    if case == "vocabulary":
        write_lines(work / "words.txt", new_words(work / "data" / "train"))
        options = [*options, f"--extra-text={work / 'words.txt'}"]
    return cost_of(recipe_command("custom", work, ["--stage=2", "--nj=1", *options]), work / "recipe.log")


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/growth.py egs/an4/s5 --lm loop --systems joint_gmm")
    parser.add_argument("work", type=Path)
    parser.add_argument("options", nargs=argparse.REMAINDER, help="for the recipe")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.work) as name:
        costs = {case: measure(case, args.work, Path(name, case).absolute(), args.options) for case in CASES}
    seconds, memory = costs["plain"]
    rows = [[case, round(s), s / seconds, round(m), m / memory] for case, (s, m) in costs.items()]
    print(*table(["Case", "CPU seconds", "Times", "Peak MB", "Times"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
