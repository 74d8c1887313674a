"""Scripts that need no blanks between words: cutting their text into tokens, and writing tokens as text again.

The tokens come from Unicode's properties alone, chiefly the classes of line breaking (UAX #14) and of Indic syllables.

| Script | A token | Example |
|---|---|---|
| Han, Yi and others with a sign for each syllable or word | A sign | 今 天 |
| Kana | A sign, with the small signs and length marks after it | きょ う コー ヒー |
| Thai, Lao, Khmer, Burmese, Javanese and their kin | A consonant, with all that is written around it | ไป โร ง เรี ย น |
| Tibetan | What stands between two tshegs | བཀྲ ཤིས |

Anything else, such as a Latin name or a numeral, stays a word. So does Korean, which is written with blanks.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import filterfalse, pairwise

import regex

ZERO_WIDTH_SPACE = "\u200b"
_TSHEG = "\u0f0b"  # follows each Tibetan syllable

_MARKS = r"[\p{M}\p{Grapheme_Extend}\u200d]*"
_SIGN = r"[[\p{lb=ID}\p{lb=CJ}\p{lb=NS}]&&[\p{L}\p{Nl}]--[\p{Latin}\p{Hangul}\p{Grapheme_Extend}]]"
_KANA = rf"[{_SIGN}&&[\p{{scx=Hiragana}}\p{{scx=Katakana}}]--\p{{scx=Han}}]"
_LETTER = r"[[\p{lb=SA}\p{Javanese}\p{Balinese}]&&\p{L}]"
_TIBETAN = r"[\p{Tibetan}&&\p{L}]"
_VOWEL_BEFORE = r"\p{Logical_Order_Exception}"  # typed before the consonant that it follows in speech
_AFTER_CONSONANT = "|".join(
    [
        rf"[\p{{InSC=Invisible_Stacker}}\p{{InSC=Virama}}]{_LETTER}",  # a consonant that is stacked below
        rf"[[\p{{InSC=Vowel_Dependent}}\p{{InSC=Tone_Letter}}\p{{InSC=Consonant_Final}}]&&{_LETTER}--{_VOWEL_BEFORE}]",
        rf"{_LETTER}\p{{Mn}}?[\p{{InSC=Pure_Killer}}\p{{InSC=Consonant_Killer}}]",  # one that ends the syllable
        r"[\p{M}\u200c\u200d]",
    ]
)
_TOKEN = regex.compile(
    "|".join(
        [
            rf"{_KANA}{_MARKS}(?:\p{{lb=CJ}}{_MARKS})*",
            rf"{_SIGN}{_MARKS}",
            rf"{_VOWEL_BEFORE}*{_LETTER}(?:{_AFTER_CONSONANT})*",
            rf"(?:{_TIBETAN}{_MARKS})+",
        ]
    ),
    regex.V1,
)
_ANY_SIGN = regex.compile(_SIGN, regex.V1)
_ANY_TIBETAN = regex.compile(_TIBETAN, regex.V1)


def with_blanks(text: str) -> str:
    """With a blank on each side of each token. Other scripts are left as they are."""
    return text if text.isascii() else _TOKEN.sub(r" \g<0> ", text)


def count_tokens(text: str) -> int:
    """Of those in these scripts."""
    return 0 if text.isascii() else len(_TOKEN.findall(text))


def count_signs(text: str) -> int:
    """Of those that stand for a syllable or more."""
    return 0 if text.isascii() else len(_ANY_SIGN.findall(text))


def is_mostly_unspaced(words: Iterable[str]) -> bool:
    uses = Counter(words)
    return 2 * sum(count for word, count in uses.items() if count_tokens(word)) > uses.total()


def count_gaps(texts: Iterable[str]) -> Counter[str]:
    """How often a blank, a zero-width space or nothing stands between two tokens. Punctuation tells of none."""
    gaps: Counter[str] = Counter()
    for text in filterfalse(str.isascii, texts):
        for before, after in pairwise(_TOKEN.finditer(text)):
            gap = text[before.end() : after.start()].removeprefix(_TSHEG)
            if gap in ("", ZERO_WIDTH_SPACE):
                gaps[gap] += 1
            elif all(char in "\t\u200b" or unicodedata.category(char) == "Zs" for char in gap):
                gaps[" "] += 1
    return gaps


def join_words(words: Sequence[str], separator: str = " ") -> str:
    """``separator`` goes beside the tokens of these scripts. Two other words always have a blank between them."""
    if separator == " " or not words:
        return " ".join(words)
    return words[0] + "".join(_gap(before, after, separator) + after for before, after in pairwise(words))


def _gap(before: str, after: str, separator: str) -> str:
    if _ANY_TIBETAN.match(before):
        return _TSHEG + separator
    return separator if count_tokens(before) or count_tokens(after) else " "
