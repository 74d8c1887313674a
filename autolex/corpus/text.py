"""From a transcript as people type it to words, and from words to letters."""

import re
import unicodedata

_NOTE = re.compile(r"\[[^\]]*\]|\([^)]*\)|<[^>]*>")
_APOSTROPHES = str.maketrans("’‘", "''")
_JOINERS = "\u200c\u200d"


def without_notes(text: str) -> str:
    return _NOTE.sub(" ", text)


def normalise(text: str) -> list[str]:
    """Lower-case words in composed form, without bracketed notes or punctuation.

    An apostrophe or hyphen between two letters stays, and so does every combining mark.
    """
    text = unicodedata.normalize("NFC", without_notes(text).lower()).translate(_APOSTROPHES)
    kept = []
    for char in text:
        category = unicodedata.category(char)
        if category[0] in "LMN" or char in "'-" + _JOINERS:
            kept.append(char)
        elif category != "Cf":  # soft hyphens and direction marks do not part words
            kept.append(" ")
    words = (word.strip("'-" + _JOINERS) for word in re.sub("--+", " ", "".join(kept)).split())
    return [word for word in words if word]


def spell(word: str) -> tuple[str, ...]:
    """The word's letters in lower case, each with its non-spacing marks. Hyphens have no sound."""
    letters: list[str] = []
    for char in word.lower():
        if letters and unicodedata.category(char) == "Mn":
            letters[-1] += char
        elif char not in "-" + _JOINERS:
            letters.append(char)
    return tuple(letters) or (word,)
