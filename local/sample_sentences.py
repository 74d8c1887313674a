"""A uniform sample of the sentences on standard input, one a line, in one pass and with only the sample in memory.

Each sentence draws a random rank, and the first by rank are kept. So sorted input does no harm, and a larger sample
holds a smaller one.
"""

import heapq
import random
import sys
from collections.abc import Container, Iterable
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import write_lines
from autolex.lang.lexicon import read_lexicon
from autolex.lang.text import folded
from autolex.pipeline.step import Parser, log, run


def sample(lines: Iterable[bytes], size: int, known: Container[str]) -> list[str]:
    """Just enough sentences for ``size`` words, of those that have only ``known`` words."""
    draw = random.Random(0).random
    kept: list[tuple[float, int, str]] = []  # a heap, with the next to go on top
    total = 0
    bar = 0.0
    for line in lines:
        if (rank := draw()) < bar:
            continue
        words = line.decode(errors="replace").lower().split()
        if not words or not all(word in known for word in words):
            continue
        heapq.heappush(kept, (rank, len(words), " ".join(words)))
        total += len(words)
        while total - kept[0][1] >= size:
            bar, length, _ = heapq.heappop(kept)
            total -= length
    return [sentence for _, _, sentence in sorted(kept, reverse=True)]


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--words", type=int, required=True, help="the sample's size")
    parser.add_argument("--lexicon", type=Path, required=True, help="sentences with other words are passed over")
    parser.add_argument("out", type=Path, help="the file to write")
    args = parser.parse_args()
    if args.words < 1:
        parser.error("--words must be at least 1")
    sentences = sample(sys.stdin.buffer, args.words, set(map(folded, read_lexicon(args.lexicon).entries)))
    if not sentences:
        raise AutolexError(f"{args.lexicon}: the text has no sentence whose words are all in this lexicon")
    write_lines(args.out, sentences)
    log.info("%d sentences, %d words", len(sentences), sum(sentence.count(" ") + 1 for sentence in sentences))


if __name__ == "__main__":
    run(main)
