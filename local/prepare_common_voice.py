"""Manifests for one language of Mozilla's Common Voice: its lists, and the clips beside them."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.corpus import limits
from autolex.corpus.findings import Entry, Findings, ReaderOptions, orthography_of
from autolex.corpus.reader import Corpus, checked_corpus
from autolex.corpus.training import for_training, read_expert_lexicon
from autolex.pipeline.corpus_files import write_checked_corpus
from autolex.pipeline.step import Parser, run

_COLUMNS = ("client_id", "path", "sentence")
_HASH_LENGTH = 128  # of a client's id
_SPEAKER_LENGTH = 16  # the part of it that is kept
_BRACKETS = "[]()<>{}（）【】"
_TRAIN_TO_TEST = 5  # clips, under --max-clips


def language_folder(download: Path, language: str) -> Path:
    folders = [clips.parent for depth in range(3) for clips in sorted(download.glob("*/" * depth + "clips"))]
    if not folders:
        raise AutolexError(f"{download}: not a Common Voice download: there is no folder clips/ in it")
    chosen = [folder for folder in folders if language in ("", folder.name)]
    names = some((folder.relative_to(download.parent) for folder in chosen or folders), 10)
    if not chosen:
        raise AutolexError(f"{download}: has no language {language}, only {names}")
    if len(chosen) > 1:
        raise AutolexError(f"{download}: has {names}; choose with --language, or give one of these as --corpus")
    return chosen[0]


def read_list(path: Path, set: str, found: Findings) -> list[Entry]:
    """No entries if the list is missing. Common Voice does not quote its cells, so a tab always ends one."""
    text = found.text(path, limits.LIST_BYTES) if path.exists() else ""
    if not text.strip():
        return []
    header, *lines = text.split("\n")
    headings = header.split("\t")
    if missing := [name for name in _COLUMNS if name not in headings]:
        raise AutolexError(f"{path}: not a list of Common Voice's: it has no column {some(missing)}")
    columns = [headings.index(name) for name in _COLUMNS]
    # The readers said what stands in brackets, so those are mere punctuation.
    spoken = str.maketrans({bracket: "…" for bracket in _BRACKETS if bracket not in found.orthography.signs})
    entries = []
    for number, line in enumerate(lines, start=2):
        cells = line.split("\t")
        if len(cells) > max(columns):
            client, name, sentence = (cells[column] for column in columns)
            speaker = client[:_SPEAKER_LENGTH] if len(client) == _HASH_LENGTH else client
            audio = (
                path.parent / "clips" / (name if "." in name else f"{name}.mp3")
            )  # the first releases have no suffix
            entries.append(Entry(path, f"line {number}", audio, audio.stem, speaker, sentence.translate(spoken), set))
        elif line.strip():
            found.lose(path, "fewer cells than headings", f"line {number}")
    return entries


def without_held_out(validated: list[Entry], held_out: list[Entry], found: Findings) -> list[Entry]:
    speakers = {entry.speaker for entry in held_out}
    sentences = {tuple(found.orthography.words(entry.text)) for entry in held_out}
    others = (entry for entry in validated if entry.speaker not in speakers)
    return [entry for entry in others if tuple(found.orthography.words(entry.text)) not in sentences]


def at_most(entries: list[Entry], count: int) -> list[Entry]:
    """Each speaker's first clip, then each one's second, and so on."""
    taken: Counter[str] = Counter()
    turns = []
    for entry in entries:
        turns.append(taken[entry.speaker])
        taken[entry.speaker] += 1
    return [entries[index] for index in sorted(range(len(entries)), key=turns.__getitem__)[:count]]


def read_sets(folder: Path, train_list: str, max_clips: int | None, found: Findings) -> list[str]:
    """Adds the clips to ``found``, and returns notes for the results table."""
    dev = read_list(folder / "dev.tsv", "dev", found)
    test = read_list(folder / "test.tsv", "test", found)
    train = read_list(folder / "train.tsv", "train", found) if train_list == "train" else []
    notes = []
    if not train:
        train = without_held_out(read_list(folder / "validated.tsv", "train", found), dev + test, found)
        notes.append("Training has the clips of validated.tsv, in place of train.tsv.")
    if not train:
        cause = "has no clips to train on" + (", apart from dev's and test's speakers and sentences" if test else "")
        raise AutolexError(f"{folder / 'validated.tsv'}: is missing, or {cause}")
    if max_clips:
        train = at_most(train, max_clips)
        dev = at_most(dev, max(max_clips // _TRAIN_TO_TEST, 1))
        test = at_most(test, max(max_clips // _TRAIN_TO_TEST, 1))
        notes.append(f"The sets are samples of the lists, with --max-clips {max_clips}.")
    found.entries += train + dev + test
    return notes


def overlap_notes(corpus: Corpus) -> list[str]:
    """Many people read each sentence, so holding out speakers does not hold out their text."""
    trained = {segment.words for segment in corpus.segments["train"]}
    seen = [segment.words in trained for segment in corpus.segments.get("test", [])]
    return [f"Test clips whose sentence is in training too: {sum(seen)} of {len(seen)}."] if any(seen) else []


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--language", default="", help="the language's folder, if the download has several")
    parser.add_argument("--train-list", choices=["train", "validated"], default="train")
    parser.add_argument("--max-clips", type=int, help="of training")
    parser.add_argument("--lexicon", type=Path, help="an expert's lexicon")
    parser.add_argument("--letters", default="", help="signs that are letters")
    parser.add_argument("--profile", type=Path, help="an orthography profile")
    parser.add_argument("corpus", type=Path, help="the download, unpacked")
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    options = ReaderOptions(letters=args.letters, profile=args.profile)
    lexicon, doubts = read_expert_lexicon(args.lexicon, options) if args.lexicon else (None, [])
    folder = language_folder(args.corpus, args.language)
    found = Findings(options, problems=doubts, orthography=orthography_of(options))
    notes = read_sets(folder, args.train_list, args.max_clips, found)
    corpus = checked_corpus(folder, found, expert_words=lexicon.entries if lexicon else ())
    corpus.require_usable()
    corpus = for_training(corpus)
    corpus = replace(corpus, notes=[*notes, *corpus.notes, *overlap_notes(corpus)])
    write_checked_corpus(corpus, f"Common Voice, {folder.name}", args.data, lexicon)


if __name__ == "__main__":
    run(main)
