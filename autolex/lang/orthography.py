"""A corpus's spelling: which signs are letters, whether case counts, its multigraphs, and what parts its words."""

import unicodedata
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from autolex.base.errors import AutolexError
from autolex.base.files import read_json, read_text, remove, write_json
from autolex.base.watch import note
from autolex.lang.text import Reading, folded, is_letter, normalise, read_words, spell
from autolex.lang.unspaced import ZERO_WIDTH_SPACE, join_words

ORTHOGRAPHY = "orthography.json"
_MAX_BYTES = 2**20  # of a profile
_LONGEST = 12  # characters of a letter in it


@dataclass(frozen=True)
class Orthography:
    signs: str = ""  # that are letters
    keep_case: bool = False
    multigraphs: tuple[str, ...] = ()
    find_tokens: bool = False  # in a script that needs no blanks, each sign or syllable counts as a word
    separator: str = " "  # what is written between the words of such a script

    def overlaid(self, signs: str = "", keep_case: bool = False, graphemes: tuple[str, ...] = ()) -> "Orthography":
        """With further choices. The signs within ``graphemes`` become letters too."""
        keep_case = keep_case or self.keep_case
        forms = [folded(grapheme, keep_case) for grapheme in graphemes]
        within = "".join(char for form in forms for char in form if not is_letter(char))
        long = {*self.multigraphs, *(form for form in forms if len(spell(form, keep_case)) > 1)}
        signs = "".join(dict.fromkeys(self.signs + signs + within))
        return replace(self, signs=signs, keep_case=keep_case, multigraphs=tuple(sorted(long)))

    def folded(self, word: str) -> str:
        """The form that the reader gives it."""
        return folded(word, self.keep_case)

    def words(self, text: str) -> list[str]:
        return normalise(text, self.signs, self.keep_case, self.find_tokens)

    def read(self, text: str) -> Reading:
        return read_words(text, self.signs, self.keep_case, self.find_tokens)

    def text(self, words: Sequence[str]) -> str:
        """The words, with blanks only where the corpus has them."""
        return join_words(words, self.separator)

    def spell(self, word: str) -> tuple[str, ...]:
        """Its letters: from the left, the longest that fits. A hyphen parts what would be one letter."""
        if not self.multigraphs:
            return spell(word, self.keep_case)
        parts = [part for part in word.split("-") if part] or [word]
        return tuple(letter for part in parts for letter in self.joined(spell(part, self.keep_case)))

    @cached_property
    def _multigraphs(self) -> frozenset[str]:
        return frozenset(unicodedata.normalize("NFD", letter) for letter in self.multigraphs)

    def joined(self, characters: Sequence[str]) -> list[str]:
        """From characters, each with its marks, to letters."""
        if not self.multigraphs:
            return list(characters)
        letters = []
        start = 0
        while start < len(characters):
            ends = range(min(len(characters), start + _LONGEST), start + 1, -1)
            end = next((end for end in ends if self._is_multigraph("".join(characters[start:end]))), start + 1)
            letters.append("".join(characters[start:end]))
            start = end
        return letters

    def _is_multigraph(self, text: str) -> bool:
        """Marks on its last character, such as a tone's, need no declaring."""
        text = unicodedata.normalize("NFD", text)
        while text not in self._multigraphs and unicodedata.category(text[-1]) == "Mn" and len(text) > 1:
            text = text[:-1]
        return text in self._multigraphs


PLAIN = Orthography()


def read_profile(path: Path, encoding: str | None = None) -> tuple[str, ...]:
    """The letters of an orthography profile: a table with a Grapheme column, or else letters with blanks between."""
    lines = [line for line in read_text(path, encoding, _MAX_BYTES).split("\n") if line.strip()]
    lines = [line for line in lines if not line.startswith("# ")]
    for delimiter in "\t,;" if lines else "":
        headings = [cell.strip(' "').lower() for cell in lines[0].split(delimiter)]
        if "grapheme" in headings:
            column = headings.index("grapheme")
            rows = [line.split(delimiter) for line in lines[1:]]
            cells = [row[column].strip() for row in rows if len(row) > column]
            cells = [cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell for cell in cells]
            letters = [cell.removeprefix("^").removesuffix("$") if len(cell) > 1 else cell for cell in cells]
            letters = [letter for letter, cell in zip(letters, cells, strict=True) if cell not in ("", "^", "$")]
            break
    else:
        if any(len(line.strip().split("\t")) > 1 for line in lines):
            raise AutolexError(f"{path}: has columns, but none with the heading Grapheme")
        letters = [letter.rstrip(",") or letter for line in lines for letter in line.split()]
    if not any(letters):
        raise AutolexError(f"{path}: the profile has no letters")
    for letter in letters:
        if len(letter) > _LONGEST or len(letter.split()) > 1:
            raise AutolexError(f"{path}: {letter[:40]!r} has a blank or over {_LONGEST} characters, so is no letter")
    return tuple(filter(None, letters))


def write_orthography(orthography: Orthography, folder: Path) -> None:
    """A folder without the file has made no choices."""
    if orthography == PLAIN:
        remove(folder / ORTHOGRAPHY)
        return
    fields = asdict(orthography)
    if not orthography.find_tokens and orthography.separator == " ":  # a changed file would outdate a work folder
        del fields["find_tokens"], fields["separator"]
    write_json(folder / ORTHOGRAPHY, fields)


def read_orthography(folder: Path) -> Orthography:
    note("file", folder / ORTHOGRAPHY)
    if not (folder / ORTHOGRAPHY).exists():
        return PLAIN
    fields: Any = read_json(folder / ORTHOGRAPHY)
    try:
        spacing = {key: fields[key] for key in ("find_tokens", "separator") if key in fields}
        orthography = Orthography(fields["signs"], fields["keep_case"], tuple(fields["multigraphs"]), **spacing)
    except (KeyError, TypeError) as error:
        raise AutolexError(f"{folder / ORTHOGRAPHY}: is damaged: {error!r}") from error
    if orthography.separator not in ("", " ", ZERO_WIDTH_SPACE):
        raise AutolexError(f"{folder / ORTHOGRAPHY}: is damaged: {orthography.separator!r} cannot part words")
    return orthography
