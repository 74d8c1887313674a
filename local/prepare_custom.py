"""Manifests for the plain layout: <corpus>/{train,dev,test}/<speaker>/x.wav with x.txt beside it."""

from pathlib import Path

from autolex.cli.step import Parser, run
from autolex.corpus.manifests import Item, write_corpus
from autolex.corpus.sets import AUDIO_SUFFIXES, SETS, CorpusInfo
from autolex.corpus.split import complete_sets
from autolex.corpus.text import normalise
from autolex.errors import AutolexError
from autolex.files import read_text
from autolex.lexicon import read_lexicon


def read_set(folder: Path) -> list[Item]:
    """An id is the file's path below the corpus, joined by hyphens. Files outside any speaker's folder
    count as one speaker."""
    paths = [
        path
        for entry in sorted(folder.iterdir())
        for path in (sorted(entry.rglob("*")) if entry.is_dir() else [entry])
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    texts = {path.with_suffix(""): path for path in paths if path.suffix.lower() == ".txt"}
    audio = [path for path in paths if path.suffix.lower() in AUDIO_SUFFIXES]
    if orphans := sorted(texts.keys() - {path.with_suffix("") for path in audio}):
        raise AutolexError(f"{texts[orphans[0]]}: there is no audio file beside this transcript")
    items = []
    for path in audio:
        stem = path.with_suffix("")
        if stem not in texts:
            raise AutolexError(f"{path}: there is no transcript {stem.name}.txt beside it")
        text = read_text(texts[stem])
        if not text.strip():
            raise AutolexError(f"{texts[stem]}: the transcript is empty; write [silence] if nothing is said")
        parts = stem.relative_to(folder).parts
        id = "_".join("-".join([folder.name, *parts]).split())
        items.append(Item.from_file(id, path, parts[0] if len(parts) > 1 else folder.name, normalise(text)))
    if not items:
        raise AutolexError(f"{folder}: no recordings; expected <speaker>/x.wav with x.txt beside it")
    return items


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--lexicon", type=Path, help="an expert's lexicon, for the phone baselines")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    if not (args.corpus / "train").is_dir():
        raise AutolexError(f"{args.corpus}: there is no train folder; expected train/<speaker>/x.wav and x.txt")
    sets = {name: read_set(args.corpus / name) for name in SETS if (args.corpus / name).is_dir()}
    notes = complete_sets(sets)
    lexicon = read_lexicon(args.lexicon) if args.lexicon else None
    write_corpus(args.data, sets, CorpusInfo(args.corpus.resolve().name, notes), lexicon)


if __name__ == "__main__":
    run(main)
