"""The ATWV of `autolex search` beside that of searching the drafts, and what indexing costs beside transcribing.

The queries are a set's words of five letters or more. Their true times come from aligning its transcripts.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from costs import cost_of
from keywords import Judged, occurrences

import autolex
from autolex.corpus.sets import read_transcripts
from autolex.lang.text import spell
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

_LETTERS = 5
_RULES: dict[str, tuple[Callable[[Judged, float], float], np.ndarray]] = {
    "One threshold": (Judged.above, np.arange(0.05, 0.95, 0.05)),
    "A threshold for each query": (Judged.by_query, 2 ** np.arange(-3, 3.1, 0.5)),
}


def judged(work: Path, corpus: Path, index: Path) -> dict[tuple[str, str], Judged]:
    """By the method, and the kind of word."""
    said = autolex.align(work, corpus, nj=1).transcripts
    truth = {word: places for word, places in occurrences(said).items() if len(spell(word)) >= _LETTERS}
    texts = [words for name in ("train", "dev") for words in read_transcripts(work / "data" / name).values()]
    known = {word for words in texts for word in words}
    drafts = [(own.audio, word) for own in autolex.transcribe(work, corpus, nj=1) for word in own.words]
    hits = {
        "search": autolex.search(work, corpus, truth, index=index, nj=1),
        "drafts": [autolex.Hit(word.label, audio, word.start, word.end, word.confidence) for audio, word in drafts],
    }
    kinds = {"known": truth.keys() & known, "unknown": truth.keys() - known}
    seconds = sum(transcript.duration for transcript in said)
    return {(m, kind): Judged.of(hits[m], truth, own, seconds) for m in hits for kind, own in kinds.items()}


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/search.py work held_out corpus/test")
    parser.add_argument("work", type=Path, help="a work folder")
    parser.add_argument("dev", type=Path, help="gives the thresholds. Not the work folder's, whose text the model has")
    parser.add_argument("test", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        index = Path(folder, "index")
        dev = judged(args.work, args.dev, index)
        commands = {"search": ["--index", index, "--query", "a"], "transcribe": []}
        costs = [
            cost_of([sys.executable, "-m", "autolex", name, args.work, args.test, "--nj=1", *own], Path(folder, name))
            for name, own in commands.items()
        ]
        test = judged(args.work, args.test, index)
    rows = []
    for case in dev:
        settings = [(rule, max(grid, key=lambda x: rule(dev[case], x))) for rule, grid in _RULES.values()]  # noqa: B023
        values = [f"{rule(test[case], x):.3f} (dev {rule(dev[case], x):.3f})" for rule, x in settings]
        rows.append([*case, len(test[case].counts), *values])
    print(*table(["Method", "Words", "Queries", *_RULES], rows), sep="\n")
    indexing, transcribing = (cost.seconds for cost in costs)
    print(f"\nIndexing takes {indexing:.0f} CPU seconds: {indexing / transcribing:.2f} of those of transcribing")


if __name__ == "__main__":
    run(main)
