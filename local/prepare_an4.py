"""Manifests for CMU's AN4 corpus: the standard split, with dev held out of training."""

import re
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_rows
from autolex.corpus.manifests import Item, write_corpus
from autolex.corpus.sets import CorpusInfo
from autolex.corpus.split import complete_sets
from autolex.lang.lexicon import read_lexicon
from autolex.pipeline.step import Parser, run


def read_part(corpus: Path, part: str) -> list[Item]:
    path = corpus / "etc" / f"an4_{part}.transcription"
    transcripts = {}
    for number, (*words, last) in read_rows(path):
        if not re.fullmatch(r"\(.+\)", last):
            raise AutolexError(f"{path}: line {number} does not end with the utterance's id in brackets")
        transcripts[last[1:-1]] = [word for word in words if word not in ("<s>", "</s>", "<sil>")]
    items = []
    for _, fields in read_rows(corpus / "etc" / f"an4_{part}.fileids"):
        stem = corpus / "wav" / fields[0]
        if stem.name not in transcripts:
            raise AutolexError(f"{path}: no transcript for {stem.name}")
        sphere = stem.with_suffix(".sph")
        audio = sphere if sphere.exists() else stem.with_suffix(".wav")
        items.append(Item.from_file(stem.name, audio, stem.parent.name, transcripts[stem.name]))
    return items


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds etc/ and wav/")
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    sets = {part: read_part(args.corpus, part) for part in ("train", "test")}
    notes = complete_sets(sets)
    write_corpus(args.data, sets, CorpusInfo("AN4", notes), read_lexicon(args.corpus / "etc" / "an4.dic"))


if __name__ == "__main__":
    run(main)
