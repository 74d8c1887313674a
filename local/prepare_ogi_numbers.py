"""Manifests for the digit strings of OGI Numbers, release 1.3.

The corpus is telephone speech at 8 kHz from the Center for Spoken Language Understanding: addresses, zip
codes and the like. ``speech/<call div 100>/NU-<call>.<type>.wav`` has its transcript under ``trans/``, and
for some files phone labels under ``labels/``.
"""

import re
from pathlib import Path

from lhotse.supervision import AlignmentItem

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_rows, read_text
from autolex.corpus.manifests import Item, write_corpus
from autolex.corpus.sets import SETS, CorpusInfo
from autolex.corpus.split import complete_sets
from autolex.lang.hmm import SILENCE
from autolex.lang.lexicon import read_lexicon
from autolex.pipeline.step import Parser, log, run

DIGITS = {"zero", "oh", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"}
SET_OF_CALL = ("train", "train", "train", "dev", "test")  # by the call's number modulo five
NAME = re.compile(r"NU-(\d+)\.\w+")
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
    step, labels = float(rate[1]) / 1000, []
    for line in filter(str.strip, body.splitlines()):
        row = re.fullmatch(r"\s*(\d+\.?\d*)\s+(\d+\.?\d*)\s+(\S+)\s*", line)
        if not row or float(row[2]) < float(row[1]):
            raise AutolexError(f"{path}: expected start, end and label, but found: {line}")
        symbol = SILENCE if row[3].startswith(".") else row[3].split("_")[0]
        start = float(row[1]) * step
        labels.append(AlignmentItem(WORLDBET.get(symbol, symbol), start, float(row[2]) * step - start))
    return labels


def prepare_ogi_numbers(corpus_dir: Path) -> dict[str, Item]:
    """Each utterance by id, with its words as transcribed. Tags for noises, such as ``<bn>``, are dropped."""
    speech = next(
        (path for path in [corpus_dir / "speech", *sorted(corpus_dir.glob("*/speech"))] if path.is_dir()),
        None,
    )
    if speech is None:
        raise AutolexError(f"{corpus_dir}: not OGI Numbers: there is no speech folder")
    items, untranscribed = {}, 0
    for audio in sorted(speech.glob("*/NU-*.wav")):
        name = NAME.fullmatch(audio.stem)
        if not name:
            raise AutolexError(f"{audio}: expected a name of the form NU-<call>.<type>.wav")
        text = speech.parent / "trans" / audio.parent.name / f"{audio.stem}.txt"
        labels = speech.parent / "labels" / audio.parent.name / f"{audio.stem}.phn"
        if not text.exists():
            untranscribed += 1
            continue
        words = re.sub(r"<[^>]*>", " ", read_text(text)).lower().split()
        item = Item.from_file(audio.stem, audio, f"NU-{int(name[1])}", words)
        items[item.id] = item.with_phones(read_labels(labels)) if labels.exists() else item
    log.info("%d transcribed files, and %d without a transcript", len(items), untranscribed)
    return items


def listed_sets(folder: Path, items: dict[str, Item]) -> dict[str, list[Item]]:
    """A line names a file, with or without its folders and extension."""
    sets = {}
    for name in SETS:
        path = folder / f"{name}.txt"
        if name != "dev" or path.exists():
            ids = [re.sub(r"\.(wav|txt|phn)$", "", Path(fields[0]).name) for _, fields in read_rows(path)]
            if unknown := [id for id in ids if id not in items]:
                raise AutolexError(f"{path}: the corpus has no transcribed file {some(unknown)}")
            sets[name] = [items[id] for id in ids]
    return sets


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--lexicon", type=Path, required=True, help="pronunciations of the digits")
    parser.add_argument("--lists", type=Path, help="a folder with train.txt, test.txt and perhaps dev.txt")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    items = prepare_ogi_numbers(args.corpus)
    if args.lists:
        sets, rule = listed_sets(args.lists, items), "The sets are the user's file lists."
    else:
        sets = {name: [i for i in items.values() if SET_OF_CALL[int(i.speaker[3:]) % 5] == name] for name in SETS}
        rule = "Calls whose number modulo 5 is 0, 1 or 2 are train, 3 dev, and 4 test."
    total = sum(map(len, sets.values()))
    sets = {name: [i for i in part if i.words and DIGITS.issuperset(i.words)] for name, part in sets.items()}
    notes = [rule, f"Only utterances of digits alone are kept: {sum(map(len, sets.values()))} of {total}."]
    notes += [*complete_sets(sets), "The paper's figures are for a split that it does not give."]
    write_corpus(args.data, sets, CorpusInfo("OGI Numbers, digits", notes, {"loop": PAPER}), read_lexicon(args.lexicon))


if __name__ == "__main__":
    run(main)
