"""Markdown in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence


def escape(text: object) -> str:
    """An underscore inside a word has no meaning in Markdown, so system names stay readable."""
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(str(text).split()))


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> list[str]:
    """Padded so that it reads well in a terminal too. Floats get two decimals."""
    cells = [[escape(f"{c:.2f}" if isinstance(c, float) else c) for c in row] for row in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return ["| " + " | ".join(c.ljust(w) for c, w in zip(row, widths, strict=True)) + " |" for row in cells]


def page(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> list[str]:
    return [f"# {escape(title)}", "", *table(header, rows)]
