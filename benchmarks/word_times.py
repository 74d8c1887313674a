"""How close the word boundaries of `autolex align` are to those that follow from Mboshi's machine-made letter times.

It aligns the corpus's dev set, which is the recipe's test set. Each word's start and each word's end count once.
"""

import csv
import sys
import tempfile
import unicodedata
from pathlib import Path

import numpy as np

import autolex
from autolex.lang.hmm import SILENCE
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table

sys.path.append(str(Path(__file__).resolve().parents[1]))
from local.prepare_mboshi import LATE_BY, read_letter_times  # noqa: E402


def bare(text: str) -> str:
    """The letters without their tones, most of which the files of times leave out."""
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", text)))


def reference(path: Path, words: list[str]) -> np.ndarray | None:
    """(words, 2) as the corpus gives them, or nothing if its letters are not those of the words."""
    letters = [item for item in read_letter_times(path) if item.symbol != SILENCE]
    spellings = [bare(word) for word in words]
    if [bare(item.symbol) for item in letters] != list("".join(spellings)):
        return None
    edges = np.cumsum([0, *map(len, spellings)])
    return LATE_BY + np.array([(letters[a].start, letters[b - 1].end) for a, b in zip(edges, edges[1:], strict=False)])


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("corpus", type=Path, help="a clone of besacier/mboshi-french-parallel-corpus")
    parser.add_argument("--nj", type=int)
    args = parser.parse_args()
    recordings = sorted((args.corpus / "full_corpus_newsplit" / "dev").resolve().glob("[!.]*.wav"))
    with tempfile.TemporaryDirectory() as folder:
        with (Path(folder) / "list.csv").open("w", encoding="utf-8", newline="") as file:
            rows = [(p, p.stem.split("_")[0], p.with_suffix(".mb.cleaned").read_text("utf-8")) for p in recordings]
            csv.writer(file).writerows([("path", "speaker", "text"), *rows])
        result = autolex.align(args.model, Path(folder) / "list.csv", nj=args.nj)
    differences = []
    for transcript in result.transcripts:
        path = args.corpus / "forced_alignments_supervised_spkr/align-kit-old/dev" / f"{transcript.audio.stem}.txt"
        if transcript.words and (times := reference(path, [word.label for word in transcript.words])) is not None:
            differences.append([(word.start, word.end) for word in transcript.words] - times)
    errors = np.concatenate(differences).ravel()
    print(f"{len(errors)} boundaries in {len(differences)} of {len(recordings)} utterances")
    print(f"listed as mismatched: {len(result.mismatches)}; median difference: {1000 * np.median(errors):.0f} ms\n")
    rows = [
        [name, *(f"{100 * np.mean(np.abs(errors + shift) <= limit + 1e-6):.1f}%" for limit in (0.02, 0.05))]
        for name, shift in (("as given", 0), (f"{1000 * LATE_BY:.0f} ms earlier", LATE_BY))
    ]
    print("\n".join(table(["Letter times", "Within 20 ms", "Within 50 ms"], rows)))


if __name__ == "__main__":
    run(main)
