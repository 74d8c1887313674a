"""ARPA files, read and written a line at a time."""

import math
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import stream_lines, write_lines
from autolex.base.watch import note, watching
from autolex.lang.ngram import END, NEVER, START, NgramModel, Table

MAX_NGRAMS = 20_000_000
_LN_10 = math.log(10)
_BLOCK = 50_000  # lines that are formatted at a time


def write_arpa(model: NgramModel, path: Path) -> None:
    write_lines(path, _lines(model))


def _lines(model: NgramModel) -> Iterator[str]:
    tables = model.tables()
    words = np.array(model.vocabulary, object)
    yield "\\data\\"
    for length, table in enumerate(tables, start=1):
        yield f"ngram {length}={len(table.grams)}"
    for length, table in enumerate(tables, start=1):
        yield f"\n\\{length}-grams:"
        for start in range(0, len(table.grams), _BLOCK):
            grams, log_probs, backoffs = (column[start : start + _BLOCK] for column in table)
            rows = zip(words[grams].tolist(), (log_probs / _LN_10).tolist(), (backoffs / _LN_10).tolist(), strict=True)
            for gram, log_prob, backoff in rows:
                yield f"{log_prob:.7f}\t{' '.join(gram)}" + (f"\t{backoff:.7f}" if backoff else "")
    yield "\n\\end\\"


def read_arpa(path: Path, limit: float = MAX_NGRAMS) -> NgramModel:
    """Read any order, gzipped or not. Remarks before the data section are passed over."""
    with watching(None):  # noting a file reads all of it, which one that is too large is spared
        vocabulary, tables = _read_tables(path, limit)
    note("file", path)
    if not any(table.grams.shape[1] == 1 and vocabulary.index(END) in table.grams for table in tables):
        raise AutolexError(f"{path}: there is no 1-gram for {END}, so no sentence can end")
    return NgramModel.from_tables(vocabulary, tables)


class _WordIds(dict[str, int]):
    """It numbers a word when it first sees it."""

    def __missing__(self, word: str) -> int:
        if word in ("<S>", "</S>"):
            return self[word.lower()]
        self[word] = len(self)
        return self[word]


class _Section:
    """The entries of one length."""

    def __init__(self, length: int) -> None:
        self.length = length
        self.words = array("i")
        self.values = array("d")

    def add(self, fields: list[str], ids: _WordIds) -> bool:
        """False if the fields are no entry."""
        spare = len(fields) - 1 - self.length
        try:
            log_prob = float(fields[0])
            backoff = float(fields[-1]) if spare == 1 else 0.0
        except ValueError:
            return False
        self.words.extend(map(ids.__getitem__, fields[1 : 1 + self.length]))
        self.values.extend((log_prob, backoff))
        return spare in (0, 1) and log_prob < math.inf and backoff < math.inf

    def table(self) -> Table:
        log_probs, backoffs = np.maximum(np.array(self.values).reshape(-1, 2) * _LN_10, NEVER).T
        return Table(np.array(self.words, np.int32).reshape(-1, self.length), log_probs, backoffs)


def _fields(line: str) -> list[str]:
    """As in SRILM and KenLM, a no-break space is part of a word."""
    return line.split() if line.isascii() else re.findall(r"[^ \t\r\n]+", line)


def _read_tables(path: Path, limit: float) -> tuple[list[str], list[Table]]:
    rows = enumerate(map(_fields, stream_lines(path)), start=1)
    if not any(fields == ["\\data\\"] for _, fields in rows):
        raise AutolexError(f"{path}: not an ARPA file: it has no \\data\\ line")
    ids = _WordIds({START: 0, END: 1})
    sections = list[_Section]()
    declared = found = 0
    for number, fields in rows:
        if not fields:
            continue
        if fields == ["\\end\\"]:
            return list(ids), [section.table() for section in sections if section.values]
        if fields[0][0] == "\\" and (heading := re.fullmatch(r"\\([1-9]\d?)-grams:", fields[0])):
            sections.append(_Section(int(heading[1])))
        elif sections:
            found += 1
            if not sections[-1].add(fields, ids):
                entry = " ".join(fields)
                raise AutolexError(f"{path}: line {number} is not a {sections[-1].length}-gram entry: {entry}")
        elif count := re.fullmatch(r"ngram\d+=(\d{1,18})", "".join(fields)):
            declared += int(count[1])
        if found > limit or declared > limit:
            raise AutolexError(
                f"{path}: has more n-grams than the limit of {limit:,}; "
                "prune it first, as with SRILM's ngram -prune, or give its text with --extra-text"
            )
    raise AutolexError(f"{path}: the file is cut short: it has no \\end\\ line")
