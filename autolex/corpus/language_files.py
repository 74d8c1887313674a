"""A user's extra text and language model, in the spelling of the training text, with what is doubtful in them."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text
from autolex.corpus import limits
from autolex.lang.arpa import read_arpa
from autolex.lang.g2p import LetterG2p
from autolex.lang.ngram import NgramModel
from autolex.lang.orthography import Orthography
from autolex.lang.text import is_clause
from autolex.lang.unspaced import count_tokens

_COUNT = r'"?\d[\d.,]*"?'
_COUNTED = re.compile(
    rf"\s*{_COUNT}[ \t,;]+(?P<after>\S+)\s*|(?P<before>\D+?)[ \t,;]+{_COUNT}\s*|\d+\t(?P<numbered>.*)"
)
_MOSTLY = 0.9  # of the lines
_SAMPLE = 1000  # lines
_MARKERS = re.compile(r"<[^<>]*>|\[[^][]*\]")  # of a language model's toolkit, such as <unk>


class Speller:
    """Gives a word the case that training has. All uses of a word share one string."""

    def __init__(self, training: Collection[str], orthography: Orthography) -> None:
        self.orthography = orthography
        self.forms = {orthography.folded(word): word for word in training}
        self.upper = not orthography.keep_case and any(map(str.isupper, training))
        self.upper &= all(word == word.upper() for word in training)
        letters = {letter for word in training for letter in orthography.spell(word)}
        self.g2p = LetterG2p(tuple(sorted(letters)), orthography=orthography)

    def __call__(self, form: str) -> str:
        """From what the reader makes of it."""
        return self.forms.get(form) or self.forms.setdefault(form, form.upper() if self.upper else form)

    def doubts(self, words: Collection[str]) -> list[str]:
        strange = [word for word in words if not self.g2p.mostly_knows(word) and not _MARKERS.fullmatch(word)]
        kinds = {
            "numerals cannot be recognised, so write them out": [w for w in strange if any(map(str.isdigit, w))],
            "words in letters that training lacks cannot be recognised": [
                w for w in strange if not any(map(str.isdigit, w))
            ],
        }
        if self.orthography.find_tokens:
            cause = "training counts each sign or syllable as a word, so longer words count as errors in tuning"
            kinds[cause] = [word for word in words if count_tokens(word) > 1]
        else:
            kinds["training goes by the blanks between words, so whole clauses are words"] = list(
                filter(is_clause, words)
            )
        return [f"{cause}: {len(cases):,}, such as {some(cases)}" for cause, cases in kinds.items() if cases]


def read_extra_text(path: Path, encoding: str | None, speller: Speller) -> tuple[list[tuple[str, ...]], list[str]]:
    """Each line's words, and the doubts."""
    text = [line for line in read_text(path, encoding).split("\n") if line.strip()]
    doubts = []
    if sum(bool(_counted(line)) for line in text[:_SAMPLE]) >= max(1, _MOSTLY * len(text[:_SAMPLE])):
        doubts.append("the number on each line is taken as a count or an index, and passed over")
        text = [_counted(line) or line for line in text]
    elif 2 * sum("\t" in line.strip() for line in text[:_SAMPLE]) > len(text[:_SAMPLE]):
        doubts.append("the lines have several columns, which are all read as one sentence; keep only the text")
    lines = [tuple(map(speller, speller.orthography.words(line))) for line in text]
    if not any(lines):
        raise AutolexError(f"{path}: the extra text has no words")
    words = [word for word, _ in Counter(word for line in lines for word in line).most_common()]
    limits.refuse_long_words(words, path)
    return lines, doubts + speller.doubts(words)


def _counted(line: str) -> str | None:
    """What is left of a line of a frequency list, or of a numbered one."""
    match = _COUNTED.fullmatch(line) if len(line) < 1000 else None
    rest = match[match.lastgroup] if match and match.lastgroup else None
    return rest if rest and ("\t" in line or len(rest.split()) == 1) else None


def read_language_model(path: Path, speller: Speller) -> tuple[NgramModel, list[str]]:
    """An ARPA file, and the doubts."""
    model = read_arpa(path)
    doubts = []
    forms = {
        word: word if _MARKERS.fullmatch(word) else speller("-".join(speller.orthography.folded(word).split()) or "-")
        for word in model.words
    }
    if spaced := [ascii(word) for word in model.words if word.split() != [word]]:
        doubts.append(f"a no-break space within a word becomes a hyphen: {some(spaced)}")
    if twice := [form for form, count in Counter(forms.values()).items() if count > 1]:
        doubts.append(f"words that differ only in case become one, with the likelier form's n-grams: {some(twice)}")
    return model.respelled(forms), doubts + speller.doubts(list(dict.fromkeys(forms.values())))
