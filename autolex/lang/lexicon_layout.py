"""What else a lexicon file may have besides words and units: further columns, and phrases."""

import csv
import math
import re
from collections import Counter, defaultdict
from pathlib import Path

from autolex.base.errors import AutolexError, some

Rows = list[tuple[int, str]]  # line numbers and lines
_FIGURE = re.compile(r"([0-9]*[.,])?[0-9]+([eE][-+]?[0-9]+)?")
_LONGEST_LINE = 100_000  # characters, as the csv module has a limit
_MOST_WORDS = 4  # of a phrase
_RARE = 3  # uses of a token that is taken for a word, and not for a unit


def with_tabs(rows: Rows) -> Rows:
    """A spreadsheet may save a lexicon with commas or semicolons between its columns, and with quotes."""
    for delimiter in "\t,;":
        parts = (line.partition(delimiter) for _, line in rows)
        if len(rows) > 1 and all(found and len(word.split()) == 1 and word.strip('"') for word, found, _ in parts):
            if delimiter == "\t" and not all(line.startswith('"') for _, line in rows):
                return rows
            cells = (next(csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter)) for _, line in rows)
            return [(number, "\t".join(own).strip() or line) for (number, line), own in zip(rows, cells, strict=True)]
    return rows


def without_other_columns(rows: Rows, path: Path, doubts: list[str]) -> Rows:
    """Counts, word classes and glosses go. Probabilities and the figures on pauses stay."""
    table = [line.split("\t") for _, line in rows]
    if len(table) > 1 and all(len(cells) > 2 for cells in table) and (spaced := _spaced_columns(table)):
        units = _unit_column(table, spaced, path)
        kept = [i for i in range(1, units) if not any(math.isnan(figure(cells[i].strip())) for cells in table)]
        kept = kept if all(0 < figure(cells[kept[0]].strip()) <= 1 for cells in table if kept) else []
        if dropped := [cell for i, cell in enumerate(table[-1]) if i not in (0, units, *kept)]:
            doubts.append(
                f"column {units + 1} is read as the units, and columns such as {some(dropped)} are passed over"
            )
            lines = ("\t".join(cells[i] for i in (0, *kept, units)) for cells in table)
            return [(number, line) for (number, _), line in zip(rows, lines, strict=True)]
    fields = [line.split() for _, line in rows]
    for place in (1, -1):
        if _are_counts(fields, place):
            doubts.append(f"the whole numbers such as {fields[0][place]} are taken as counts, and passed over")
            return [(n, " ".join(own[:place] + own[place:][1:])) for (n, _), own in zip(rows, fields, strict=True)]
    return rows


def _spaced_columns(table: list[list[str]]) -> list[int]:
    columns = range(1, min(map(len, table)))
    return [i for i in columns if 2 * sum(" " in cells[i].strip() for cells in table) > len(table)]


def _unit_column(table: list[list[str]], spaced: list[int], path: Path) -> int:
    """Units are few, and the words of glosses many."""
    kinds = sorted((len({token for cells in table for token in cells[i].split()}), i) for i in spaced)
    if len(kinds) > 1 and kinds[1][0] < 3 * kinds[0][0]:
        raise AutolexError(f"{path}: columns {spaced[0] + 1} and {spaced[1] + 1} could both hold the units; keep one")
    return kinds[0][1]


def figure(field: str) -> float:
    """NaN if it is none. Not ``float`` alone, which takes the units "nan" and "inf" for numbers."""
    return float(field.replace(",", ".")) if _FIGURE.fullmatch(field) else math.nan


def _are_counts(fields: list[list[str]], place: int) -> bool:
    """In every line, where nothing else is a number. A last digit could be a tone."""
    if len(fields) < 2 or not all(len(own) > 2 and own[place].isdecimal() for own in fields):
        return False
    longest = max(len(own[place]) for own in fields)
    is_more_than_one = longest > 1 or (place == 1 and any(own[place] != "1" for own in fields))
    return is_more_than_one and all(sum(token.isdecimal() for token in own[1:]) == 1 for own in fields)


def without_phrases(rows: Rows, doubts: list[str]) -> Rows:
    """With blanks alone between the fields, a phrase's later words would pass for units. They show by being no
    unit anywhere else, and by being words of the lexicon, or followed by the first word's own units."""
    fields = [line.split() for _, line in rows]
    uses = Counter(token for own in fields for token in own[1:])
    last = {own[-1] for own in fields}
    variants = defaultdict(list)
    for word, *units in fields:
        variants[word].append(units)

    def is_phrase(word: str, tokens: list[str]) -> bool:
        if len(tokens) < 3 or tokens[0] in last or tokens[0] == word:
            return False
        starts = range(1, min(_MOST_WORDS, len(tokens) - 1))
        repeats = any(len(own) > 1 and tokens[i : i + len(own)] == own for own in variants[word] for i in starts)
        is_long_word = tokens[0] in variants and len(tokens[0]) > max(2, *map(len, tokens[1:]))
        return is_long_word or (repeats and uses[tokens[0]] <= _RARE)

    phrases = {i for i, own in enumerate(fields) if "\t" not in rows[i][1] and is_phrase(own[0], own[1:])}
    if phrases:
        examples = some(f"line {rows[index][0]} ({' '.join(fields[index][:2])})" for index in sorted(phrases))
        doubts.append(f"phrases are passed over, as only single words are looked up: {examples}")
    return [row for index, row in enumerate(rows) if index not in phrases]
