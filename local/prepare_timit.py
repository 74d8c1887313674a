"""Manifests for one task on TIMIT, from the user's licensed copy, through Lhotse's TIMIT recipe.

That recipe's ``prepare_timit`` wants upper-case paths under ``data/`` and reads 74 of the 168 test
speakers, so its reader for one utterance is called on upper-case links to every utterance instead.
"""

import re
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from lhotse import fastcopy
from lhotse.recipes.timit import get_phonemes, get_speakers, prepare_recording
from lhotse.supervision import AlignmentItem

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text
from autolex.corpus.manifests import Item, read_recording, write_corpus
from autolex.corpus.sets import CorpusInfo
from autolex.corpus.split import complete_sets, shuffle_key, spare
from autolex.features.dataset import MARKED
from autolex.lang.hmm import SILENCE
from autolex.lang.lexicon import Lexicon, Pronunciation
from autolex.pipeline.step import Parser, log, run

Sets = dict[str, list[Item]]
PAUSES = {"h#", "pau", "epi"}
CLOSURES = {"b": "bcl", "d": "dcl", "g": "gcl", "p": "pcl", "t": "tcl", "k": "kcl", "ch": "tcl", "jh": "dcl"}
ALLOPHONES = {
    "dx": "t",
    "nx": "n",
    "hv": "hh",
    "ux": "uw",
    "ax-h": "ax",
    "q": "",
    SILENCE: "",
}  # as the dictionary has them
_LEAST_USES = 2  # of a word's marked pronunciation that joins the dictionary's
_LEAST_SHARE = 0.1


def by_name(folder: Path) -> dict[str, Path]:
    return {path.name.upper(): path for path in sorted(folder.iterdir()) if not path.name.startswith(".")}


def find_root(corpus: Path) -> Path:
    """The folder that holds TRAIN and TEST, in either case, at most three levels down."""
    for folder in (corpus, *(path for depth in ("*", "*/*", "*/*/*") for path in sorted(corpus.glob(depth)))):
        if folder.is_dir() and {"TRAIN", "TEST"} <= by_name(folder).keys():
            return folder
    raise AutolexError(f"{corpus}: not TIMIT: no folder in it holds TRAIN and TEST")


def read_part(folder: Path, links: Path) -> list[Item]:
    items = []
    for speaker in sorted(path for path in folder.glob("*/*") if path.is_dir()):
        files = by_name(speaker)
        for name in sorted({m[1] for file in files if (m := re.match(r"(S[AIX]\d+)\.", file))}):
            stem = links / speaker.name.upper() / name
            stem.parent.mkdir(exist_ok=True)
            for suffix in (".WAV", ".TXT", ".WRD", ".PHN"):
                source = files.get(name + suffix + suffix) or files.get(name + suffix)  # converted: SA1.WAV.wav
                if source is None:
                    raise AutolexError(f"{speaker}: {name}{suffix} is missing")
                stem.with_suffix(suffix).symlink_to(source.absolute())
            items.append(read_utterance(stem.with_suffix(".WAV")))
    if not items:
        raise AutolexError(f"{folder}: no utterances; expected <dialect>/<speaker>/SA1.WAV and the like")
    return items


def read_utterance(link: Path) -> Item:
    """The words are those of the .WRD file, which are the dictionary's. The tier "phone" has the usual 48, and
    MARKED the 61 labels as they are, but for the pauses.
    """
    id = f"{link.parent.name}-{link.stem}".lower()
    audio = link.readlink()
    recording = read_recording(id, audio)
    to_48 = get_phonemes(48)
    try:
        _, supervision = prepare_recording(link, 60, {})
        phones: list[AlignmentItem] = []
        for phone in supervision.alignment["phone"]:
            if label := to_48[phone.symbol]:
                phones.append(phone._replace(symbol=SILENCE if label == "sil" else label))
            elif phones:  # a glottal stop has no label among the 48, and joins the phone before it
                phones[-1] = phones[-1]._replace(duration=phone.end - phones[-1].start)
    except (ValueError, KeyError) as error:
        raise AutolexError(f"{audio}: its .WRD or .PHN file has a bad line: {error!r}") from error
    words = [word._replace(symbol=word.symbol.lower()) for word in supervision.alignment["word"]]
    fields = {"id": id, "recording_id": id, "speaker": id.split("-")[0], "duration": recording.duration}
    marked = [p._replace(symbol=SILENCE) if p.symbol in PAUSES else p for p in supervision.alignment["phone"]]
    text = " ".join(word.symbol for word in words)
    times = {"word": words, "phone": phones, MARKED: marked}
    return Item(recording, fastcopy(supervision, **fields, text=text, alignment=times))


def sentence(item: Item) -> str:
    return item.id.split("-")[1]


def by_sentence(items: list[Item]) -> dict[str, list[Item]]:
    readings = defaultdict(list)
    for item in items:
        readings[sentence(item)].append(item)
    return readings


def of_kind(items: list[Item], *kinds: str) -> list[Item]:
    return [item for item in items if sentence(item).startswith(kinds)]


def task_sa(train: list[Item], test: list[Item]) -> tuple[Sets, CorpusInfo]:
    dev_speakers, core_speakers = get_speakers()
    sets = {
        "train": of_kind(train, "sa"),
        "dev": [item for item in of_kind(test, "sa") if item.speaker in dev_speakers],
        "test": [item for item in of_kind(test, "sa") if item.speaker in core_speakers],
    }
    return sets, CorpusInfo("TIMIT, the two SA sentences", ["Test is the core test set; dev is the usual 50 speakers."])


def task_si_sx(train: list[Item], test: list[Item]) -> tuple[Sets, CorpusInfo]:
    """As in the test set, dev's speakers and sentences are new to training, and its words are not."""
    sets = {"train": of_kind(train, "si", "sx"), "test": of_kind(test, "si", "sx")}
    notes = complete_sets(sets)
    sets["train"] = without_sentences(sets["train"], {sentence(item) for item in sets["dev"]})
    known = {word for item in sets["train"] for word in item.words}
    heard = set(map(sentence, sets["train"]))
    sets["dev"] = [item for item in sets["dev"] if sentence(item) not in heard]
    for name in ("dev", "test"):
        sets[name] = [item for item in sets[name] if known.issuperset(item.words)]
    notes.append("Dev and test hold only sentences that training has not seen, of words that it has.")
    notes.append("Goussard and Niesler trained on 1,307 utterances, chosen by a rule that they do not give.")
    return sets, CorpusInfo("TIMIT, SI and SX, closed vocabulary", notes)


def without_sentences(items: list[Item], names: set[str]) -> list[Item]:
    """Without all readings of those of the sentences that take no word away with them."""
    readings = by_sentence(items)
    groups = [readings[name] for name in sorted(readings, key=lambda name: (name not in names, shuffle_key(name)))]
    leaving = names.intersection(sentence(group[0]) for group in spare(groups))
    return [item for item in items if sentence(item) not in leaving]


def inside(item: Item, tier: str, word: AlignmentItem) -> list[AlignmentItem]:
    return [p for p in item.supervision.alignment[tier] if word.start < p.start + p.duration / 2 < word.end]


def cut_words(item: Item, vocabulary: set[str]) -> list[Item]:
    """Times stay relative to the recording, as Lhotse has them."""
    pieces = []
    for index, word in enumerate(item.supervision.alignment["word"]):
        end = min(word.end, item.recording.duration)
        if word.symbol in vocabulary and end > word.start:
            fields = {"start": word.start, "duration": end - word.start, "text": word.symbol}
            times = {"word": [word], **{tier: inside(item, tier, word) for tier in ("phone", MARKED)}}
            supervision = fastcopy(item.supervision, id=f"{item.id}-{index:02d}", alignment=times, **fields)
            pieces.append(Item(item.recording, supervision))
    return pieces


def takahashi(*figures: str) -> dict[str, str]:
    return dict(zip(("phone_gmm", "phone_dnn", "aae_gmm", "aae_dnn"), figures, strict=True))


def task_words(train: list[Item], test: list[Item]) -> tuple[Sets, CorpusInfo]:
    counts = Counter(word for item in train for word in item.words)
    vocabulary = {word for word, count in counts.items() if count > 10 and sum(map(str.isalpha, word)) >= 4}
    parts = {"train": train, "test": test}
    sets = {name: [piece for item in part for piece in cut_words(item, vocabulary)] for name, part in parts.items()}
    notes = [*complete_sets(sets), f"{len(vocabulary)} words, cut at the corpus's word times."]
    return sets, CorpusInfo("TIMIT, isolated words", notes, {"word": takahashi("18.18", "10.31", "11.15", "7.93")})


def task_sx(train: list[Item], test: list[Item]) -> tuple[Sets, CorpusInfo]:
    readings = by_sentence(sorted(of_kind(train + test, "sx"), key=lambda item: shuffle_key(item.id)))
    sets: Sets = {"train": of_kind(train + test, "sa", "si"), "dev": [], "test": []}
    for index, name in enumerate(sorted(readings)):
        for held_out in ("test", "dev")[: 1 if index % 3 else 2]:
            if len(readings[name]) > 1:
                sets[held_out].append(readings[name].pop())
        sets["train"] += readings[name]
    notes = ["Test has one speaker's reading of each SX sentence, and dev another's of every third."]
    paper = {
        "loop": takahashi("71.11", "50.18", "59.52", "39.05"),
        "ngram": takahashi("43.54", "20.89", "32.36", "15.78"),
    }
    return sets, CorpusInfo("TIMIT, continuous SX", notes, paper)


TASKS = {"sa": task_sa, "si-sx": task_si_sx, "words": task_words, "sx": task_sx}


def marked_pronunciations(items: list[Item]) -> dict[str, Counter[Pronunciation]]:
    counts: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    for item in items:
        for word in item.supervision.alignment["word"]:
            if labels := tuple(p.symbol for p in inside(item, MARKED, word) if p.symbol != SILENCE):
                counts[word.symbol][labels] += 1
    return counts


def as_in_dictionary(labels: Pronunciation) -> Pronunciation:
    """A closure and its release are one stop, and so is a closure that is not released."""
    phonemes = []
    for label, following in zip(labels, [*labels[1:], ""], strict=True):
        if CLOSURES.get(following) != label:
            phonemes.append(label[0] if label in CLOSURES.values() else ALLOPHONES.get(label, label))
    return tuple(filter(None, phonemes))


def with_closures(phonemes: Pronunciation) -> Pronunciation:
    return tuple(label for phoneme in phonemes for label in (CLOSURES.get(phoneme), phoneme) if label)


def in_marked_phones(dictionary: Lexicon, train: list[Item]) -> Lexicon:
    """The dictionary has no closures or allophones. It gets the closures, and the usual marked variants."""
    counts = marked_pronunciations(train)
    for word, variants in dictionary.entries.items():
        least = max(_LEAST_USES, _LEAST_SHARE * counts[word].total())
        usual = Counter({labels: uses for labels, uses in counts[word].items() if uses >= least})
        counts[word] = usual + Counter(map(with_closures, variants))
    return Lexicon.from_counts(counts)


def read_dictionary(root: Path, corpus: Path, train: list[Item]) -> Lexicon:
    """TIMITDIC.TXT without stress marks. A training word that it lacks takes its phone labels."""
    folders = [root, *(parent for parent in root.parents if parent.is_relative_to(corpus))]
    folders += [by_name(folder)["DOC"] for folder in folders if "DOC" in by_name(folder)]
    path = next((by_name(folder)["TIMITDIC.TXT"] for folder in folders if "TIMITDIC.TXT" in by_name(folder)), None)
    if path is None:
        raise AutolexError(f"{corpus}: DOC/TIMITDIC.TXT is missing")
    listed = defaultdict(list)
    for word, phones in re.findall(r"^([^;\s~]+)\S*\s+/([^/\n]+)/", read_text(path), re.MULTILINE):
        listed[word.lower().strip(".-")].append(re.sub(r"\d", "", phones).split())
    pairs = {(w, tuple(p)) for item in train for w in item.words for p in listed.get(w.strip(".-"), ())}
    if missing := sorted({word for item in train for word in item.words} - {word for word, _ in pairs}):
        log.warning("%s lacks %s; their phone labels serve instead", path, some(missing))
        marked = marked_pronunciations(train)
        pairs |= {(word, spoken) for word in missing for labels in marked[word] if (spoken := as_in_dictionary(labels))}
    return Lexicon.from_pairs(pairs)


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--task", choices=list(TASKS), default="sx")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    root = find_root(args.corpus)
    with tempfile.TemporaryDirectory() as links:
        train, test = (read_part(by_name(root)[part], Path(links)) for part in ("TRAIN", "TEST"))
    sets, info = TASKS[args.task](train, test)
    dictionary = read_dictionary(root, args.corpus, sets["train"])
    write_corpus(args.data, sets, info, dictionary)
    in_marked_phones(dictionary, sets["train"]).write(args.data / MARKED)


if __name__ == "__main__":
    run(main)
