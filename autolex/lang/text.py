"""From a transcript as people type it to words, and from words to letters."""

import re
import unicodedata
from dataclasses import dataclass

from autolex.base.errors import some

_BRACKETS = ("[]", "()", "<>", "{}", "（）", "【】")
_SAME = str.maketrans({**dict.fromkeys("’‘`´", "'"), **dict.fromkeys("\u2010\u2011", "-"), "\u200b": " ", "İ": "i"})
_JOINERS = "\u200c\u200d"
_SPOKEN_SIGNS = "%&@#*/§‰"  # Unicode counts these as punctuation
_ONLY_WORDS = re.compile(r"(?:[^\W_]| |(?<=[^\W_])'(?=[^\W_]))*")  # most of a large text needs no closer look
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]{25}|[\u3040-\u30ff\u4e00-\u9fff]{8}")


@dataclass(frozen=True)
class Reading:
    words: list[str]
    doubts: list[str]  # each choice on the way that the writer may not have meant


def normalise(text: str, letters: str = "") -> list[str]:
    """Lower-case words in composed form, without bracketed notes or punctuation.

    Combining marks, tone letters and a hyphen between letters stay. So does an apostrophe, unless it is one of
    two that enclose a quotation. The signs in ``letters`` always stay.
    """
    plain = folded(text)
    return plain.split() if _ONLY_WORDS.fullmatch(plain) else read_words(text, letters).words


def read_words(text: str, letters: str = "") -> Reading:
    """The words of ``normalise``, with the doubts."""
    letters = folded(letters)
    text, notes = _split_notes(folded(text), letters)
    text = "".join(c for c in text if c in _JOINERS or unicodedata.category(c) != "Cf")  # soft hyphens, directions
    kept, signs, splitters = [], [], []
    for before, char, after in zip(f" {text}", text, f"{text} "[1:], strict=False):
        in_number = char in ".,:" and before.isdigit() and after.isdigit()
        if _is_letter(char) or char in letters or char in "'-" + _JOINERS or in_number:
            kept.append(char)
            continue
        kept.append(" ")
        category = unicodedata.category(char)
        if category[0] == "S" or char in _SPOKEN_SIGNS or char in "".join(_BRACKETS):
            signs.append(char)
        elif category in ("Po", "Pc") and char not in ",…，。、་" and _is_letter(before) and _is_letter(after):
            splitters.append(char)
    joined = "".join(kept) if "-" in letters else re.sub("--+", " ", "".join(kept))
    edges = _JOINERS if "-" in letters else "-" + _JOINERS
    words, quoted = [word.strip(edges) for word in joined.split()], list[str]()
    if "'" not in letters:
        words, quoted = _without_quotation_marks(words)
        words = [word.strip(edges) for word in words]
    words = [unicodedata.normalize("NFC", word) for word in words if word.strip("'" + edges)]
    found = {
        "notes in brackets are taken as not spoken: {}": notes,
        "signs are dropped: {}; write out those that are spoken, or give --letters": signs,
        "signs part a word in two: {}; if they are letters, give --letters": splitters,
        "apostrophes are taken as quotation marks: {}; if they are letters, give --letters": quoted,
        "numerals are spelled digit by digit: {}; write them out as they are spoken": [
            word for word in words if not any(c.isalpha() or c in letters for c in word) and re.search(r"\d", word)
        ],
        "only blanks part words, so each of these is one word: {}": list(filter(_UNSPACED.search, words)),
    }
    return Reading(words, [doubt.format(some(dict.fromkeys(cases))) for doubt, cases in found.items() if cases])


def without_notes(text: str) -> str:
    return _split_notes(text, "")[0]


def folded(text: str) -> str:
    """In lower case and composed form, with one kind of apostrophe and of hyphen."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFC", text).translate(_SAME).lower())


def _is_letter(char: str) -> bool:
    """With digits, marks, tone letters such as ˥, and the private characters of linguists' fonts."""
    category = unicodedata.category(char)
    return category[0] in "LMN" or category in ("Co", "Cn") or (category == "Sk" and "\u02b0" <= char <= "\uabff")


def _split_notes(text: str, letters: str) -> tuple[str, list[str]]:
    """The text without its notes, and the notes."""
    pairs = [(re.escape(a), re.escape(b)) for a, b in map(tuple, _BRACKETS) if a not in letters and b not in letters]
    notes: list[str] = []
    pattern = "|".join(f"{a}[^{a}{b}]*{b}" for a, b in pairs)
    for _ in range(3 if pairs else 0):  # notes inside notes
        notes += (" ".join(note.split()) for note in re.findall(pattern, text))
        text = re.sub(pattern, " ", text)
    return text, notes


def _without_quotation_marks(words: list[str]) -> tuple[list[str], list[str]]:
    """An apostrophe that opens a word and the next that closes one enclose a quotation. Also returns those."""
    words, quoted, opening = list(words), [], None
    for index, word in enumerate(words):
        if word.startswith("'") and (opening is None or word != "'"):
            opening = index
        if opening is not None and word.endswith("'") and (opening < index or len(word) > 1):
            quoted.append(word if opening == index else f"{words[opening]} … {word}")
            words[opening] = words[opening][1:]
            words[index] = words[index][:-1]
            opening = None
    return words, quoted


def spell(word: str) -> tuple[str, ...]:
    """The word's letters in lower case, each with its non-spacing marks. Hyphens have no sound."""
    letters: list[str] = []
    for char in word.lower():
        if letters and unicodedata.category(char) == "Mn":
            letters[-1] += char
        elif char not in "-" + _JOINERS:
            letters.append(char)
    return tuple(letters) or (word,)
