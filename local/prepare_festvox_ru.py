"""Manifests for the Russian voice of Debian's festvox-ru: one speaker, with machine-made phone times."""

import re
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


def read_labels(path: Path) -> list[AlignmentItem]:
    """Festival's format: a header that ends with "#", then each phone's end, a colour and its name."""
    rows = list(read_rows(path))
    body = next((index + 1 for index, (_, fields) in enumerate(rows) if fields == ["#"]), 0)
    phones = []
    start = 0.0
    for number, fields in rows[body:]:
        if len(fields) != 3 or not re.fullmatch(r"\d+\.?\d*", fields[0]) or float(fields[0]) < start:
            raise AutolexError(f"{path}: line {number}: expected a later end time, a number and a phone")
        phones.append(AlignmentItem(SILENCE if fields[2] == "pau" else fields[2], start, float(fields[0]) - start))
        start = float(fields[0])
    return phones


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("corpus", type=Path, help="the voice's folder, or one above it")
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    prompts = next(iter(sorted(args.corpus.rglob("etc/txt.done.data"))), None)
    if prompts is None:
        raise AutolexError(f"{args.corpus}: not a Festival voice: there is no etc/txt.done.data in it")
    voice = prompts.parents[1]
    items = []
    for id, text in re.findall(r'^\(\s*(\S+)\s+"(.*)"\s*\)', read_text(prompts), re.MULTILINE):
        item = Item.from_file(id, voice / "wav" / f"{id}.wav", "nsh", normalise(text.replace("+", "")))  # + is stress
        items.append(item.with_phones(read_labels(voice / "lab" / f"{id}.lab")))
    sets = {"train": items}
    write_corpus(args.data, sets, CorpusInfo("festvox-ru", complete_sets(sets, share=0.1)))


if __name__ == "__main__":
    run(main)
