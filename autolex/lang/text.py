"""From a transcript as people type it to words, and from words to letters."""

import re
import unicodedata
from dataclasses import dataclass

from autolex.base.errors import some
from autolex.lang.unspaced import count_signs, count_tokens, with_blanks

_BRACKETS = ("[]", "()", "<>", "{}", "（）", "【】")
_SAME = str.maketrans({**dict.fromkeys("’‘`´", "'"), **dict.fromkeys("\u2010\u2011", "-"), "\u200b": " "})
_TATWEEL = "\u0640"  # it only stretches an Arabic word
_JOINERS = "\u200c\u200d"
_SPOKEN_SIGNS = "%&@#*/§‰"  # Unicode counts these as punctuation
_OPENERS = '"¿¡….,·•'  # may stand before a word without being one of its letters
_GREEK_COMMA = re.compile(r"(?i)(?<!\w)ό,τι")  # "whatever", which is one word
_LINE_END_HYPHEN = re.compile(r"[^\W\d_]{1,40}-[ \t]*\n[ \t]*[^\W\d_]+")
_PLACEHOLDERS = re.compile(r"x{3,}|yyy|spn?")
_UNCLEAR = re.compile(r"(?i)([ui]n(intell?igible|audible|clear|verständlich)|unk|unknown)\b.*|\?+|x{2,}")
_ONLY_WORDS = re.compile(r"(?:[^\W_]| |(?<=[^\W_])'(?=[^\W_]))*")  # most of a large text needs no closer look
_CLAUSE_SIGNS = 8  # more than a word is likely to have
_CLAUSE_LETTERS = 25


@dataclass(frozen=True)
class Reading:
    words: list[str]
    doubts: list[str]  # each choice on the way that the writer may not have meant


def normalise(text: str, letters: str = "", keep_case: bool = False, find_tokens: bool = False) -> list[str]:
    """Words in composed form and in lower case, without bracketed notes or punctuation.

    Combining marks, tone letters and a hyphen between letters stay. So does an apostrophe, unless it is one of
    two that enclose a quotation. The signs in ``letters`` always stay. With ``find_tokens``, each token of a script
    that needs no blanks is a word.
    """
    plain = folded(text, keep_case)
    if _ONLY_WORDS.fullmatch(plain) and not (find_tokens and "'" in plain):
        return (with_blanks(plain) if find_tokens else plain).split()
    return read_words(text, letters, keep_case, find_tokens).words


def read_words(text: str, letters: str = "", keep_case: bool = False, find_tokens: bool = False) -> Reading:
    """The words of ``normalise``, with the doubts."""
    letters = folded(letters, keep_case)
    text, notes = _split_notes(folded(re.sub("\u00ad *\n *", "", text), keep_case), letters)
    text = "".join(c for c in text if c in _JOINERS or unicodedata.category(c) != "Cf")  # soft hyphens, directions
    commas = {match.start() + 1 for match in _GREEK_COMMA.finditer(text)}
    kept = []
    signs = []
    splitters = []
    openers = []
    for place, (before, char, after) in enumerate(zip(f" {text}", text, f"{text} "[1:], strict=False)):
        in_number = char in ".,:" and before.isdigit() and after.isdigit()
        if is_letter(char) or char in letters or char in "'-" + _JOINERS or in_number or place in commas:
            kept.append(char)
            continue
        kept.append(" ")
        category = unicodedata.category(char)
        if category[0] == "S" or char in _SPOKEN_SIGNS or char in "".join(_BRACKETS):
            signs.append(char)
        elif find_tokens and count_tokens(text[max(place - 3, 0) : place + 2]):
            continue  # these scripts put no blank after their punctuation either
        elif category in ("Po", "Pc") and char not in "…，。、་" and is_letter(before) and is_letter(after):
            splitters.append(char)
        elif category in ("Po", "Pc") and char not in _OPENERS and before.isspace() and after.isalpha():
            openers.append(char)
    joined = "".join(kept) if "-" in letters else re.sub("--+", " ", "".join(kept))
    joined = with_blanks(joined) if find_tokens else joined
    edges = _JOINERS if "-" in letters else "-" + _JOINERS
    words = [word.strip(edges) for word in joined.split()]
    quoted = list[str]()
    if "'" not in letters:
        words, quoted = _without_quotation_marks(words)
        words = [word.strip(edges) for word in words]
    words = [unicodedata.normalize("NFC", word) for word in words if word.strip("'" + edges)]
    found = {
        "notes in brackets are taken as not spoken: {}": notes,
        "signs are dropped: {}; write out those that are spoken, or give --letters": signs,
        "signs part a word in two: {}; if they are letters, give --letters": splitters,
        "signs that begin a word are dropped: {}; if they are letters, give --letters": openers,
        "a hyphen at the end of a line leaves two words: {}; join them if they are one": [
            " ".join(cut.split()) for cut in _LINE_END_HYPHEN.findall(text)
        ],
        "these are read as words: {}; if they stand for a pause or unclear speech, put them in brackets": [
            word for word in words if _PLACEHOLDERS.fullmatch(word.lower())
        ],
        "apostrophes are taken as quotation marks: {}; if they are letters, give --letters": quoted,
        "numerals are spelled digit by digit: {}; write them out as they are spoken": [
            word for word in words if not any(c.isalpha() or c in letters for c in word) and re.search(r"\d", word)
        ],
        "training goes by the blanks between words, so each of these is one word: {}": list(filter(is_clause, words)),
    }
    return Reading(words, [doubt.format(some(dict.fromkeys(cases))) for doubt, cases in found.items() if cases])


def is_clause(word: str) -> bool:
    """In a script that needs no blanks, and too long to be one word."""
    return count_signs(word) >= _CLAUSE_SIGNS or (len(word) >= _CLAUSE_LETTERS and count_tokens(word) > 1)


def unclear_mark(text: str) -> str:
    """The first note that stands for speech which the writer could not make out, if there is one."""
    return next((note for note in _split_notes(text, "")[1] if _UNCLEAR.fullmatch(note[1:-1].strip())), "")


def without_notes(text: str) -> str:
    return _split_notes(text, "")[0]


def folded(text: str, keep_case: bool = False) -> str:
    """In composed form and in lower case, with one kind of apostrophe and of hyphen."""
    text = unicodedata.normalize("NFC", text).translate(_SAME).replace(_TATWEEL, "")
    return unicodedata.normalize("NFC", text if keep_case else text.replace("İ", "i").lower())


def is_letter(char: str) -> bool:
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
    words = list(words)
    quoted = []
    opening = None
    for index, word in enumerate(words):
        if word.startswith("'") and (opening is None or word != "'"):
            opening = index
        if opening is not None and word.endswith("'") and (opening < index or len(word) > 1):
            quoted.append(word if opening == index else f"{words[opening]} … {word}")
            words[opening] = words[opening][1:]
            words[index] = words[index][:-1]
            opening = None
    return words, quoted


def spell(word: str, keep_case: bool = False) -> tuple[str, ...]:
    """The word's letters in lower case, each with its non-spacing marks. Hyphens have no sound."""
    letters: list[str] = []
    for char in (word if keep_case else word.lower()).replace("ό,τι", "ότι"):
        if letters and unicodedata.category(char) == "Mn":
            letters[-1] += char
        elif char not in "-" + _JOINERS:
            letters.append(char)
    return tuple(letters) or (word,)
