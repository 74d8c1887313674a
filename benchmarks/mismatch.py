"""Swap some training transcripts of a work folder's corpus, and count those that `autolex align` lists.

Train and dev are aligned together, so the clean transcripts include some that the model has never seen.
Without --model, a model is first trained on the swapped corpus; options that are not named here go to the recipe.
With --share 0, that gives the WER of the clean corpus, and the false alarms on it.
"""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np

import autolex
from autolex.corpus.sets import SETS, read_manifest
from autolex.pipeline.step import Parser, run


def write_swapped(data: Path, corpus: Path, share: float, seed: int) -> set[Path]:
    """Pairs of utterances with different texts trade them. Returns their audio files, which hold one each."""
    for name in SETS:
        (corpus / name).mkdir(parents=True)
        for file in ("recordings.jsonl.gz", "supervisions.jsonl.gz"):
            shutil.copy(data / name / file, corpus / name)
    rows = read_manifest(data / "train" / "supervisions.jsonl.gz")
    audio = {row["id"]: row["sources"][0]["source"] for row in read_manifest(data / "train" / "recordings.jsonl.gz")}
    shuffled = [rows[index] for index in np.random.default_rng(seed).permutation(len(rows))]
    pairs = [(a, b) for a, b in zip(shuffled[::2], shuffled[1::2], strict=False) if a["text"] != b["text"]]
    pairs = pairs[: round(share * len(rows) / 2)]
    for a, b in pairs:
        a["text"], b["text"] = b["text"], a["text"]
    lines = "".join(json.dumps({key: value for key, value in row.items() if key != "alignment"}) + "\n" for row in rows)
    (corpus / "train" / "supervisions.jsonl.gz").write_bytes(gzip.compress(lines.encode()))
    return {Path(audio[row["recording_id"]]).resolve() for pair in pairs for row in pair}


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/mismatch.py egs/an4/s5 swapped --lm=loop --systems=joint_gmm")
    parser.add_argument("work", type=Path, help="a work folder that has been through stage 1")
    parser.add_argument("out", type=Path, help="a new folder for the swapped corpus, and the model of it")
    parser.add_argument("--model", type=Path, help="align with this model")
    parser.add_argument("--share", type=float, default=0.05, help="of the training transcripts to swap")
    parser.add_argument("--seed", type=int, default=0, help="of the swaps")
    parser.add_argument("--nj", type=int)
    args, rest = parser.parse_known_args()
    if not all(option.startswith("--") and "=" in option for option in rest):
        parser.error("write the recipe's options as --name=value")
    swapped = write_swapped(args.work / "data", args.out / "corpus", args.share, args.seed)
    options = dict(option[2:].split("=", 1) for option in rest)
    model = args.model or autolex.train(args.out / "corpus", args.out / "work", nj=args.nj, **options)
    for name in ("train", "dev"):
        shutil.copytree(args.out / "corpus" / name, args.out / "without_test" / name)
    result = autolex.align(model, args.out / "without_test", nj=args.nj)
    listed = {mismatch.audio.resolve() for mismatch in result.mismatches}
    print(f"swapped and listed: {len(listed & swapped)} of {len(swapped)}")
    print(f"others listed: {len(listed - swapped)} of {len(result.transcripts) - len(swapped)}")


if __name__ == "__main__":
    run(main)
