"""Join a corpus's utterances into one long recording, then transcribe it and align it to its whole transcript.

Prints the peak memory of each command, the WER, and how many aligned words lie in the utterance that they came from.
"""

import json
import os
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
from rapidfuzz.distance import Levenshtein

from autolex.corpus.audio import read_samples
from autolex.corpus.reader import read_corpus
from autolex.pipeline.step import Parser, run

RATE = 16000


def write_joined(corpus: Path, path: Path, minutes: float) -> tuple[list[str], np.ndarray]:
    """The words, and (words, 2) the times of each one's utterance. A corpus that is too short is repeated."""
    segments = [segment for part in read_corpus(corpus).segments.values() for segment in part]
    words, spans = [], []
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        for segment in cycle(segments):
            if (start := file.frames / RATE) >= 60 * minutes:
                break
            file.write(read_samples(segment.audio, RATE, segment.start, segment.duration))
            words += segment.words
            spans += [(start, file.frames / RATE)] * len(segment.words)
    path.with_suffix(".txt").write_text(" ".join(words), encoding="utf-8")
    return words, np.array(spans)


def measure(*arguments: object) -> None:
    command = [sys.executable, "-m", "autolex", *map(str, arguments), "--nj", "1"]
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    if status:
        sys.exit(f"autolex {arguments[0]} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{arguments[0]}: {peak / 1e6:.0f} MB at the peak, {usage.ru_utime + usage.ru_stime:.0f} CPU seconds")


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/long_recording.py egs/an4/s5/exp/joint_gmm egs/an4/s5/data/train")
    parser.add_argument("model", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--minutes", type=float, default=60)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, audio = Path(name), Path(name) / "long.wav"
        words, spans = write_joined(args.corpus, audio, args.minutes)
        measure("transcribe", args.model, audio, "--format", "json", "--output", folder)
        heard = json.loads((folder / "long.json").read_text("utf-8"))["text"].lower().split()
        print(f"WER: {100 * Levenshtein.distance(words, heard) / len(words):.1f}% of {len(words)} words")
        measure("align", args.model, audio, folder / "aligned", "--format", "ctm")
        rows = [line.split() for line in (folder / "aligned" / "words.ctm").read_text("utf-8").splitlines()]
        listed = (folder / "aligned" / "mismatched.txt").read_text("utf-8").splitlines()
    middles = np.array([float(row[2]) + float(row[3]) / 2 for row in rows])
    blocks = Levenshtein.opcodes(words, [row[4] for row in rows]).as_matching_blocks()
    inside = sum(spans[b.a + i, 0] <= middles[b.b + i] <= spans[b.a + i, 1] for b in blocks for i in range(b.size))
    print(f"words aligned within their own utterance: {inside} of {len(words)}; stretches listed: {len(listed)}")


if __name__ == "__main__":
    run(main)
