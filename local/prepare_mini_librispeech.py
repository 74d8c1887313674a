"""Manifests for Mini LibriSpeech in LibriSpeech's layout, or for a part of it in train/, dev/ and test/ folders.

A training utterance with a word that the lexicon lacks is left out, so that all systems train on the same speech.
Dev and test stay whole.
"""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_rows, write_lines
from autolex.corpus.findings import Entry, Findings, orthography_of
from autolex.corpus.reader import Corpus, ReaderOptions, checked_corpus, read_corpus
from autolex.corpus.training import for_training
from autolex.lang.lexicon import read_lexicon
from autolex.lang.text import folded
from autolex.pipeline.corpus_files import write_checked_corpus
from autolex.pipeline.step import Parser, log, run

PARTS = {"train": "train-clean-5", "test": "dev-clean-2"}
OPTIONS = ReaderOptions(letters="'")  # the transcripts have no quotation marks


def read_parts(root: Path) -> Corpus:
    found = Findings(OPTIONS, orthography=orthography_of(OPTIONS))
    for name, part in PARTS.items():
        chapters = sorted((root / part).glob("*/*/[!.]*.trans.txt"))
        if not chapters:
            raise AutolexError(f"{root / part}: no <speaker>/<chapter>/*.trans.txt; expected OpenSLR 31's {part}")
        for path in chapters:
            for number, (id, *words) in read_rows(path):
                audio = path.with_name(f"{id}.flac")
                speaker = path.parent.parent.name
                found.entries.append(Entry(path, f"line {number}", audio, id, speaker, " ".join(words), name))
    corpus = checked_corpus(root, found)
    corpus.require_usable()
    if "test" not in corpus.segments:  # one would be held out of training in its place
        raise AutolexError(f"{root / PARTS['test']}: no utterance can be used")
    return replace(corpus, notes=[f"The test set is {PARTS['test']}."])


def read_either_layout(folder: Path) -> Corpus:
    if (folder / "train").is_dir():
        return read_corpus(folder, OPTIONS)
    return read_parts(folder / "LibriSpeech" if (folder / "LibriSpeech").is_dir() else folder)


def with_known_training_words(corpus: Corpus, known: set[str], lexicon: Path) -> tuple[Corpus, list[str]]:
    """Also a line for each utterance that is left out, with the words that it is left out for."""
    train = corpus.segments["train"]
    missing = {segment.id: words for segment in train if (words := sorted(set(segment.words) - known))}
    if len(missing) == len(train):
        raise AutolexError(f"{lexicon}: lacks a word of each training utterance, such as {some(missing[train[0].id])}")
    segments = {**corpus.segments, "train": [segment for segment in train if segment.id not in missing]}
    note = (
        f"Training utterances with a word that the lexicon lacks: {len(missing)} of {len(train)}. No system has them."
    )
    left_out = [" ".join([id, *words]) for id, words in missing.items()]
    return replace(corpus, segments=segments, notes=corpus.notes + [note] * bool(missing)), left_out


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--lexicon", type=Path, required=True, help="an expert's lexicon")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    lexicon = read_lexicon(args.lexicon)
    corpus = for_training(read_either_layout(args.corpus))
    corpus.require_usable()
    corpus, left_out = with_known_training_words(corpus, set(map(folded, lexicon.entries)), args.lexicon)
    write_checked_corpus(corpus, "Mini LibriSpeech", args.data, lexicon)
    write_lines(args.data / "left_out.txt", left_out)
    if left_out:
        log.info("%s They are listed in %s", corpus.notes[-1], args.data / "left_out.txt")


if __name__ == "__main__":
    run(main)
