"""Copy a work folder's corpus with only some of its training set transcribed, to measure what --extra-audio gains.

OUT/corpus has a random sample of the training set, and all of dev and test. OUT/extra has the other recordings.
"""

import random
from collections.abc import Iterator
from pathlib import Path

from field import Take, read_takes, write_takes

from autolex.base.files import refuse_filled
from autolex.pipeline.step import Parser, run


def sample(takes: list[Take], minutes: float) -> Iterator[Take]:
    for take in random.Random(0).sample(takes, len(takes)):
        minutes -= len(take.samples) / take.rate / 60
        if minutes < 0:
            return
        yield take


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/withhold.py egs/mboshi/s5 out")
    parser.add_argument("--minutes", type=float, default=60, help="that keep their transcripts")
    parser.add_argument("work", type=Path, help="a work folder that has been through stage 1")
    parser.add_argument("out", type=Path, help="a new folder")
    args = parser.parse_args()
    refuse_filled(args.out)
    takes = list(read_takes(args.work / "data" / "train"))
    kept = {id(take): take for take in sample(takes, args.minutes)}
    write_takes(kept.values(), args.out / "corpus" / "train")
    for name in ("dev", "test"):
        write_takes(read_takes(args.work / "data" / name), args.out / "corpus" / name)
    write_takes((take for take in takes if id(take) not in kept), args.out / "extra")
    for transcript in list(args.out.glob("extra/*/*.txt")):
        transcript.unlink()


if __name__ == "__main__":
    run(main)
