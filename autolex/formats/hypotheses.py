"""Any recogniser's hypotheses: ``transcribe``'s text, Kaldi's ``text`` or CTM, as one file or a folder of files."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from autolex.base.errors import AutolexError
from autolex.base.files import read_text, visible_files
from autolex.formats.ctm import ctm_rows


@dataclass(frozen=True)
class Heard:
    name: str  # of an utterance or a recording
    text: str
    middle: float | None = None  # in seconds, where it is one word of a CTM file
    channel: str = ""


def read_hypotheses(path: Path, encoding: str | None = None) -> list[Heard]:
    """In a folder, a text file holds what is heard in the recording of its name."""
    if path.is_dir():
        heard = []
        for file in visible_files(path):
            if file.suffix.lower() == ".ctm":
                heard += _timed(file, encoding)
            elif file.suffix.lower() == ".txt":
                heard.append(Heard(file.relative_to(path).with_suffix("").as_posix(), read_text(file, encoding)))
    else:
        lines = [line for line in read_text(path, encoding).split("\n") if line.strip()]
        is_ctm = path.suffix.lower() == ".ctm" or _looks_like_ctm(lines)
        heard = _timed(path, encoding) if is_ctm else _untimed(lines, path)
    if not heard:
        raise AutolexError(f"{path}: is no model, and has no hypotheses as text or CTM")
    return heard


def _looks_like_ctm(lines: list[str]) -> bool:
    """Transcripts may have numbers too, but not two in those places of every line, one of them with a fraction."""
    rows = [line.split() for line in lines if not line.startswith(";;")]
    times = [field for row in rows for field in row[2:4]]
    are_numbers = all(time.replace(".", "", 1).isdigit() for time in times)
    return all(len(row) >= 5 for row in rows) and are_numbers and any("." in time for time in times)


def _timed(path: Path, encoding: str | None) -> list[Heard]:
    rows = sorted(ctm_rows(path, encoding), key=lambda row: row[2].start)
    return [Heard(unquote(name), word.label, (word.start + word.end) / 2, channel) for name, channel, word in rows]


def _untimed(lines: list[str], path: Path) -> list[Heard]:
    """A name ends at the first blank, or at a tab if the line has one: ``transcribe``'s names are paths."""
    texts: dict[str, str] = {}
    for line in lines:
        name, *text = line.split("\t" if "\t" in line else None, 1)
        if any("\t" in own.strip() for own in text):
            raise AutolexError(f"{path}: the line of {name} has a third column; keep only the name and the words")
        if name in texts:
            raise AutolexError(f"{path}: has two hypotheses for {name}")
        texts[name] = "".join(text)
    return [Heard(name.strip(), text) for name, text in texts.items()]
