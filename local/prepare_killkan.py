"""Manifests for Killkan, the Kichwa radio plays of Taguchi et al. (CC BY 4.0).

Each sentence is a folder ``data/Chapter<c>/<n>/`` with an MP4 and an ELAN file. The whole chapters beside them, and a
second copy of the first, hold the same speech and are not read. Nothing says who speaks, so a chapter stands for a
speaker: whole chapters are held out, and stage 2 tells the voices within each apart.
"""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import visible_files
from autolex.corpus.findings import Findings, ReaderOptions
from autolex.corpus.reader import checked_corpus
from autolex.corpus.sources import beside
from autolex.corpus.training import for_training
from autolex.pipeline.corpus_files import write_checked_corpus
from autolex.pipeline.step import Parser, run


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("corpus", type=Path, help="a clone of ctaguchi/killkan")
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    root = args.corpus / "data"
    found = Findings(ReaderOptions())
    sentences = sorted(folder for folder in root.glob("Chapter*/*/") if folder.name.isdigit())
    if not sentences:
        raise AutolexError(f"{root}: has no folders Chapter<c>/<n>; expected a clone of ctaguchi/killkan")
    beside.read_folder(root, [file for folder in sentences for file in visible_files(folder)], found, None, False)
    corpus = for_training(checked_corpus(args.corpus, found))
    note = "The speakers are not known. A chapter stands for one, so the actors are the same in all sets."
    write_checked_corpus(replace(corpus, notes=[*corpus.notes, note]), "Killkan", args.data)


if __name__ == "__main__":
    run(main)
