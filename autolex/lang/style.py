"""How a user types: which words have capitals, and whether a line begins with one and ends with a stop.

The recogniser knows only plain words. A draft gets these back, so that less of it needs retyping.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import regex

from autolex.base.config import build
from autolex.base.files import read_json, remove, write_json
from autolex.base.watch import note
from autolex.lang.orthography import Orthography
from autolex.lang.text import without_notes

_STYLE = "style.json"
_SENTENCE_END = regex.compile(r"[\p{Sentence_Terminal}…]+[\p{Quotation_Mark}\s]*")
_LAST_STOP = regex.compile(r"(\p{Sentence_Terminal})[\p{Quotation_Mark}\s]*$")
_FIRST_LETTER = re.compile(r"[^\W\d_]")


@dataclass(frozen=True)
class Style:
    upper_case: bool = False  # throughout
    capital: bool = False  # at the start of a line
    stop: str = ""  # at its end
    forms: dict[str, str] = field(default_factory=dict)  # of the words that have capitals wherever they stand

    def typed(self, words: Sequence[str]) -> tuple[str, ...]:
        """Of a line with at least one word."""
        forms = [word.upper() if self.upper_case else self.forms.get(word, word) for word in words]
        if self.capital and forms[0] == words[0]:
            forms[0] = _FIRST_LETTER.sub(lambda letter: letter[0].title(), forms[0], count=1)
        forms[-1] += self.stop
        return tuple(forms)

    def with_forms_of(self, other: "Style") -> "Style":
        return replace(self, forms={**self.forms, **other.forms})


def learn_style(lines: Iterable[str], vocabulary: Container[str], orthography: Orthography) -> Style:
    """What most lines have, and most uses of a word. Where capitals are letters of their own, only the stop."""
    cased = replace(orthography, keep_case=True)
    stops = Counter[str]()
    sentences = []
    for line in map(without_notes, lines):
        if own := list(filter(None, map(cased.words, _SENTENCE_END.split(line)))):
            sentences += own
            stops[match[1] if (match := _LAST_STOP.search(line)) and match[1] not in orthography.signs else ""] += 1
    without = stops.pop("", 0)
    stop = stops.most_common(1)[0][0] if stops.total() > without else ""
    if orthography.keep_case:
        return Style(stop=stop)
    if _most(word.isupper() for sentence in sentences for word in sentence):
        return Style(upper_case=True, stop=stop)
    capital = _most(sentence[0] != sentence[0].lower() for sentence in sentences)
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for word in (word for sentence in sentences for word in sentence[capital:]):
        uses[orthography.folded(word)][word] += 1
    usual = {word: max(forms, key=lambda form: (forms[form], form == word)) for word, forms in uses.items()}
    forms = {word: form for word, form in sorted(usual.items()) if form != word and word in vocabulary}
    return Style(False, capital, stop, forms)


def _most(cases: Iterable[bool]) -> bool:
    counts = Counter(cases)
    return counts[True] > counts[False]


def write_style(style: Style, folder: Path) -> None:
    """A folder without the file has plain text."""
    if style == Style():
        remove(folder / _STYLE)
    else:
        write_json(folder / _STYLE, asdict(style))


def read_style(folder: Path) -> Style:
    note("file", path := folder / _STYLE)
    return build(Style, read_json(path), str(path)) if path.exists() else Style()
