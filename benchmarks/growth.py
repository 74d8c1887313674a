"""How a recipe's CPU time and peak memory grow with the speech, or with the vocabulary.

It starts from a work folder that has been through stage 1, and runs the custom recipe from stage 2: on an hour of the
training set, drawn by speaker, and on all of it. With --words, the second run has that hour again, and ten times the
vocabulary: --extra-text lists new words, each made of the start of one training word and the end of another.
Dev and test stay as they are.
"""

import argparse
import gzip
import json
import shutil
from pathlib import Path

import numpy as np
from costs import Cost, cost_of

from autolex.api.recipes import recipe_command
from autolex.base.files import refuse_filled, write_lines
from autolex.corpus.sets import read_manifest, read_transcripts
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

TIMES = 10
HOUR = 3600


def speech_seconds(train: Path) -> float:
    return sum(row["duration"] for row in read_manifest(train / "supervisions.jsonl.gz"))


def keep_an_hour(train: Path) -> None:
    path = train / "supervisions.jsonl.gz"
    rows = list(read_manifest(path))
    speakers = np.random.default_rng(0).permutation(sorted({row["speaker"] for row in rows}))
    places = {speaker: place for place, speaker in enumerate(speakers)}
    rows.sort(key=lambda row: places[row["speaker"]])
    count = np.searchsorted(np.cumsum([row["duration"] for row in rows]), HOUR)
    path.write_bytes(gzip.compress("".join(json.dumps(row) + "\n" for row in rows[:count]).encode()))


def new_words(train: Path) -> list[str]:
    known = sorted({word for words in read_transcripts(train).values() for word in words})
    rng, words = np.random.default_rng(0), set(known)
    while len(words) < TIMES * len(known):
        a, b = (known[index] for index in rng.integers(len(known), size=2))
        words.add(a[: rng.integers(len(a)) + 1] + b[rng.integers(len(b)) :])
    return sorted(words - set(known))


def measure(case: str, source: Path, work: Path, options: list[str]) -> tuple[float, Cost]:
    """The seconds of training speech, and the recipe's cost."""
    shutil.copytree(source / "data", work / "data", ignore=shutil.ignore_patterns("feats", "cuts.*", "fingerprint"))
    train = work / "data" / "train"
    if case != "all":
        keep_an_hour(train)
    if case == "words":
        write_lines(work / "words.txt", new_words(train))
        options = [*options, f"--extra-text={work / 'words.txt'}"]
    command = recipe_command("custom", work, ["--stage=2", "--nj=1", *options])
    return speech_seconds(train), cost_of(command, work / "recipe.log")


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/growth.py egs/mboshi/s5 out --systems joint_gmm")
    parser.add_argument("--words", action="store_true", help="grow the vocabulary in place of the speech")
    parser.add_argument("work", type=Path)
    parser.add_argument("out", type=Path, help="a new folder for both runs")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="for the recipe")
    args = parser.parse_args()
    refuse_filled(args.out)
    cases = ["hour", "words" if args.words else "all"]
    runs = [measure(case, args.work, (args.out / case).absolute(), args.options) for case in cases]
    figures = [(speech / 60, cost.seconds, cost.megabytes) for speech, cost in runs]
    names = ["Minutes of speech", "CPU seconds", "Peak MB"]
    rows = [
        [name, round(small), round(large), large / small] for name, small, large in zip(names, *figures, strict=True)
    ]
    print(*table(["", *cases, "Times"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
