"""From bytes to text. Every text file passes through here.

Nothing is guessed from how the text looks: libraries that do so take UTF-8 with clicks or tone letters for cp1251.
"""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from autolex.base.errors import AutolexError, OptionNeeded

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")


class Decoded(NamedTuple):
    text: str
    overruled: bool  # it was read as UTF-8, though the encoding that was named would have given other text


def decode(raw: bytes, path: Path, named: str | None = None) -> Decoded:
    """Line ends become ``\\n``. The encoding is the first of these that applies:

    1. That of a byte-order mark.
    2. UTF-8, if the bytes are that.
    3. The one that an XML file declares, unless it is Unicode.
    4. The one ``named`` by the user.
    """
    marked = _marked(raw)
    declared = _DECLARATION.match(raw)
    legacy = declared[1].decode() if declared else named
    chosen = marked or (legacy if legacy and not _is_plain_utf8(raw) else "utf-8")
    advice = "save the file as UTF-8" + ("" if marked else ", or name its encoding with --encoding")
    try:
        text = raw.decode(chosen)
    except LookupError:
        raise AutolexError(f"{path}: declares the unknown encoding {chosen}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise OptionNeeded(f"{path}: line {line} is not valid {chosen}; {advice}") from error
    if "\0" in text:
        raise OptionNeeded(f"{path}: holds NUL bytes, so it is UTF-16 without a mark, or not text; {advice}")
    text = text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not named or marked or declared:
        return Decoded(text, overruled=False)
    return Decoded(text, overruled=codecs.lookup(named).name != "utf-8" and chosen != named and not raw.isascii())


def decode_lines(stream: Any, path: Path) -> Iterator[str]:
    """Of a buffered stream that may be too large to hold, and so has to be Unicode."""
    chosen = _marked(stream.peek(4)) or "utf-8"
    try:
        yield from io.TextIOWrapper(stream, "utf-8-sig" if chosen == "utf-8" else chosen)
    except UnicodeError as error:
        raise AutolexError(f"{path}: is not valid {chosen}; save the file as UTF-8") from error


def _marked(raw: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)


def _is_plain_utf8(raw: bytes) -> bool:
    """UTF-16 and ISO 2022 can pass for UTF-8, but then they show control characters."""
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return not _CONTROL.search(raw)
