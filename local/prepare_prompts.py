"""Manifests for Asterisk's recorded prompts in one language (CC BY-SA 3.0)."""

import re
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_text, write_lines
from autolex.corpus.manifests import Item, write_corpus
from autolex.corpus.sets import CorpusInfo
from autolex.corpus.split import shuffle_key, spare
from autolex.lang.phonetics.espeak import espeak_lexicon
from autolex.lang.text import normalise, without_notes
from autolex.pipeline.step import Parser, log, run

VOICES = {"en": "en-us", "es": "es-419"}  # the speakers are from the United States and Mexico
DIGITS = {
    "en": "zero one two three four five six seven eight nine",
    "es": "cero uno dos tres cuatro cinco seis siete ocho nueve",
    "fr": "zéro un deux trois quatre cinq six sept huit neuf",
    "it": "zero uno due tre quattro cinque sei sette otto nove",
    "ru": "ноль один два три четыре пять шесть семь восемь девять",
}


def locate(corpus: Path, language: str) -> tuple[Path, Path]:
    """The transcript file and the audio folder, in Debian's layout or in that of Asterisk's archives."""
    lists = sorted(corpus.rglob(f"core-sounds-{language}.txt*"))
    if not lists:
        raise AutolexError(f"{corpus}: there is no core-sounds-{language}.txt or .txt.gz in it")
    if any(lists[0].parent.glob("*.wav")):
        return lists[0], lists[0].parent
    voices = [folder for folder in sorted(corpus.rglob(f"{language}_*")) if any(folder.glob("*.wav"))]
    if not voices:
        raise AutolexError(f"{corpus}: there is no folder {language}_* of .wav files in it")
    return lists[0], voices[0]


def read_prompts(corpus: Path, language: str) -> tuple[list[Item], list[str]]:
    """The prompts, and a line for each that is left out."""
    path, voice = locate(corpus, language)
    digits = dict(zip("0123456789", DIGITS[language].split(), strict=True))
    texts: dict[str, list[str]] = {}
    for name, text in re.findall(r"^([\w/.+-]+):(.*)$", read_text(path), re.MULTILINE):
        texts.setdefault(name, []).append(text.strip())
    items = []
    left_out = []
    for name, (text, *others) in texts.items():
        audio = voice / f"{name}.wav"
        words = [digits.get(word, word) for word in normalise(text)]
        if any(other != text for other in others):
            left_out.append(f"{name} has two transcripts")
        elif not words:
            left_out.append(f"{name} is not speech")
        elif re.search(r"\d", " ".join(words)) or re.search(r"[*#@/]|\d[.,]\d", without_notes(text)):
            left_out.append(f"{name} has a number or sign that can be read in several ways")
        elif not audio.is_file() or audio.stat().st_size <= 44:
            left_out.append(f"{name} has no audio")
        else:
            items.append(Item.from_file(name.replace("/", "_"), audio, language, words))
    return items, left_out


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--language", choices=list(DIGITS), default="en")
    parser.add_argument("--espeak", action="store_true", help="make an IPA lexicon with espeak-ng")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    items, left_out = read_prompts(args.corpus, args.language)
    items.sort(key=lambda item: shuffle_key(item.id))
    spared = [group[0] for group in spare([[item] for item in items])]
    sets = {"test": spared[0::3], "dev": spared[1::3]}
    held = {item.id for chosen in sets.values() for item in chosen}
    sets["train"] = [item for item in items if item.id not in held]
    notes = [
        "Dev and test hold only prompts whose words training has seen, from the same speaker.",
        f"Prompts left out: {len(left_out)}. The reasons are in data/left_out.txt.",
    ]
    vocabulary = sorted({word for item in sets["train"] for word in item.words})
    lexicon = espeak_lexicon(vocabulary, VOICES.get(args.language, args.language)) if args.espeak else None
    info = CorpusInfo(f"Asterisk prompts ({args.language})", notes, machine_made_lexicon=True)
    write_corpus(args.data, sets, info, lexicon)
    write_lines(args.data / "left_out.txt", left_out)
    log.info(notes[1])


if __name__ == "__main__":
    run(main)
