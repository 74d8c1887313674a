"""Manifests for the digit strings of OGI Numbers, release 1.3.

The corpus is telephone speech at 8 kHz from the Center for Spoken Language Understanding: addresses, zip
codes and the like. ``speech/<call div 100>/NU-<call>.<type>.wav`` has its transcript under ``trans/``, and
for some files phone labels under ``labels/``. Copies differ in the case of their names, so any is read.
"""

import re
from pathlib import Path

from lhotse.supervision import AlignmentItem

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_rows, read_text, write_lines
from autolex.corpus.manifests import Item, write_corpus
from autolex.corpus.sets import SETS, CorpusInfo
from autolex.corpus.split import complete_sets
from autolex.features.dataset import MARKED
from autolex.lang.hmm import SILENCE
from autolex.lang.lexicon import read_lexicon
from autolex.pipeline.step import Parser, log, run

DIGITS = {"zero", "oh", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"}
SET_OF_CALL = ("train", "train", "train", "dev", "test")  # by the call's number modulo five
NAME = re.compile(r"nu-(\d+)\.\w+")
# Worldbet is case-sensitive: "th" is an aspirated t, and "T" the first sound of "three".
WORLDBET = {
    **{"^": "ah", "&": "ax", ">": "ao", "aI": "ay", "E": "eh", "ei": "ey", "I": "ih", "i:": "iy", "oU": "ow"},
    **{"u": "uw", "9r": "r", "T": "th", "th": "t", "tc": "tcl", "kh": "k", "kc": "kcl"},
}
PAPER = {"phone5_gmm": "6.2", "word_gmm": "5.2", "sequence_gmm": "4.4"}


def read_labels(path: Path) -> list[AlignmentItem]:
    """Labels take the paper's names, without diacritics. Those that begin with a dot are not speech."""
    header, end, body = read_text(path).partition("END OF HEADER")
    rate = re.search(r"MillisecondsPerFrame:?\s+(\d+\.?\d*)", header)
    if not end or not rate:
        raise AutolexError(f"{path}: the header lacks MillisecondsPerFrame or END OF HEADER")
    step = float(rate[1]) / 1000
    labels = []
    for line in filter(str.strip, body.splitlines()):
        row = re.fullmatch(r"\s*(\d+\.?\d*)\s+(\d+\.?\d*)\s+(\S+)\s*", line)
        if not row or float(row[2]) < float(row[1]):
            raise AutolexError(f"{path}: expected start, end and label, but found: {line}")
        symbol = SILENCE if row[3].startswith(".") else row[3].split("_")[0]
        start = float(row[1]) * step
        labels.append(AlignmentItem(WORLDBET.get(symbol, symbol), start, float(row[2]) * step - start))
    return labels


def files_in(root: Path, part: str, suffix: str) -> dict[str, Path]:
    """By their names without the suffix, in lower case."""
    paths = (path for top in root.iterdir() if top.name.lower() == part for path in sorted(top.glob("*/*")))
    return {path.stem.lower(): path for path in paths if path.suffix.lower() == suffix and path.name[0] != "."}


def read_utterance(audio: Path, text: Path) -> Item:
    """With its words as transcribed. Tags for noises, such as ``<bn>``, are dropped."""
    name = NAME.fullmatch(audio.stem.lower())
    if not name:
        raise AutolexError(f"{audio}: expected a name of the form NU-<call>.<type>.wav")
    words = re.sub(r"<[^>]*>", " ", read_text(text)).lower().split()
    return Item.from_file(f"NU{name[0][2:]}", audio, f"NU-{int(name[1])}", words)


def with_labels(item: Item, path: Path) -> Item:
    labels = read_labels(path)
    if not labels:
        raise AutolexError(f"{path}: has no labels")
    return Item(item.recording, item.supervision.with_alignment("phone", labels).with_alignment(MARKED, labels))


def prepare_ogi_numbers(corpus_dir: Path) -> tuple[dict[str, Item | None], list[str]]:
    """Each recording by its name in lower case, or None if it cannot be used; and what is left out, and why."""
    folders = (path for depth in ("*", "*/*") for path in sorted(corpus_dir.glob(depth)))
    root = next((path.parent for path in folders if path.name.lower() == "speech" and path.is_dir()), None)
    if root is None:
        raise AutolexError(f"{corpus_dir}: not OGI Numbers: there is no speech folder")
    texts = files_in(root, "trans", ".txt")
    labels = files_in(root, "labels", ".phn")
    items: dict[str, Item | None] = {}
    left_out = []
    for name, audio in files_in(root, "speech", ".wav").items():
        items[name] = None
        try:
            if name not in texts:
                raise AutolexError(f"{audio}: has no transcript")
            item = items[name] = read_utterance(audio, texts[name])
            if name in labels:
                items[name] = with_labels(item, labels[name])
        except AutolexError as error:
            left_out.append(f"{error}{'; the utterance is used without labels' if items[name] else ''}")
    if not any(items.values()):
        raise AutolexError(f"{root}: no recording can be used: {some(left_out) or 'there is no speech/*/NU-*.wav'}")
    return items, left_out


def listed_sets(folder: Path, items: dict[str, Item | None]) -> dict[str, list[Item]]:
    """A line names a file, with or without its folders and extension."""
    sets = {}
    for name in SETS:
        path = folder / f"{name}.txt"
        if name != "dev" or path.exists():
            ids = [re.sub(r"(?i)\.(wav|txt|phn)$", "", Path(fields[0]).name) for _, fields in read_rows(path)]
            if unknown := [id for id in ids if id.lower() not in items]:
                raise AutolexError(f"{path}: the corpus has no recording {some(unknown)}")
            sets[name] = [item for id in ids if (item := items[id.lower()])]
    return sets


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--lexicon", type=Path, required=True, help="pronunciations of the digits")
    parser.add_argument("--lists", type=Path, help="a folder with train.txt, test.txt and perhaps dev.txt")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    items, left_out = prepare_ogi_numbers(args.corpus)
    if args.lists:
        sets = listed_sets(args.lists, items)
        rule = "The sets are the user's file lists."
    else:
        usable = [item for item in items.values() if item]
        sets = {name: [i for i in usable if SET_OF_CALL[int(i.speaker[3:]) % 5] == name] for name in SETS}
        rule = "Calls whose number modulo 5 is 0, 1 or 2 are train, 3 dev, and 4 test."
    total = sum(map(len, sets.values()))
    sets = {name: [i for i in part if i.words and DIGITS.issuperset(i.words)] for name, part in sets.items()}
    notes = [rule, f"Only utterances of digits alone are kept: {sum(map(len, sets.values()))} of {total}."]
    notes += [*complete_sets(sets), "The paper's figures are for a split that it does not give."]
    is_marked = any(item.supervision.alignment for item in sets["train"])
    if not is_marked:
        notes.append("No training utterance has phone labels, so the phones start flat, unlike the paper's.")
    lexicon = read_lexicon(args.lexicon)
    write_corpus(
        args.data, sets, CorpusInfo("OGI Numbers, digits", notes, {"loop": PAPER} if is_marked else {}), lexicon
    )
    if is_marked:
        lexicon.write(args.data / MARKED)
    write_lines(args.data / "left_out.txt", left_out)
    if left_out:
        log.warning("Files left out: %d. The reasons are in %s", len(left_out), args.data / "left_out.txt")


if __name__ == "__main__":
    run(main)
