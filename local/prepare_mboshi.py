"""Manifests for the Mboshi corpus of Godard et al. Its dev set is our test set.

The corpus's machine-made time for each letter serves as the phone tier.
"""

from pathlib import Path

from lhotse.supervision import AlignmentItem

from autolex.base.errors import AutolexError
from autolex.base.files import read_rows, read_text
from autolex.corpus.manifests import Item, write_corpus
from autolex.corpus.sets import CorpusInfo
from autolex.corpus.split import complete_sets
from autolex.lang.hmm import SILENCE
from autolex.lang.text import normalise
from autolex.pipeline.step import Parser, run

# The letter times run late. Their mutual information with k-means clusters of the frames peaks 60 to 80 ms
# earlier, for each of the three speakers.
LATE_BY = 0.066


def read_letter_times(path: Path) -> list[AlignmentItem]:
    letters = []
    for number, fields in read_rows(path):
        try:
            letter = fields[0]
            start, end = map(float, fields[1:])
        except ValueError as error:
            raise AutolexError(f"{path}: line {number}: expected a letter, its start and its end") from error
        letters.append(AlignmentItem(SILENCE if letter == "SIL" else letter.lower(), start - LATE_BY, end - start))
    return letters


def read_part(corpus: Path, part: str) -> list[Item]:
    folder = corpus / "full_corpus_newsplit" / part
    items = []
    for audio in sorted(folder.glob("[!.]*.wav")):
        words = normalise(read_text(audio.with_suffix(".mb.cleaned")))
        item = Item.from_file(audio.stem, audio, audio.stem.split("_")[0], words)
        times = corpus / "forced_alignments_supervised_spkr" / "align-kit-old" / part / f"{audio.stem}.txt"
        items.append(item.with_phones(read_letter_times(times)) if times.exists() else item)
    if not items:
        raise AutolexError(f"{folder}: no recordings; expected a clone of besacier/mboshi-french-parallel-corpus")
    return items


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    sets = {"train": read_part(args.corpus, "train"), "test": read_part(args.corpus, "dev")}
    notes = ["The test set is the corpus's dev set. All sets have the same three speakers."]
    write_corpus(args.data, sets, CorpusInfo("Mboshi", notes + complete_sets(sets, share=0.08)))


if __name__ == "__main__":
    run(main)
