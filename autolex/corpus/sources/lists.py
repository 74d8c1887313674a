"""A CSV or TSV list with a row for each utterance, as a spreadsheet or Common Voice saves it."""

import csv
import io
import re
import unicodedata
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import OptionNeeded
from autolex.corpus import limits
from autolex.corpus.findings import Entry, Findings, set_named, set_within
from autolex.corpus.folders import is_audio, is_file
from autolex.corpus.sets import AUDIO_SUFFIXES
from autolex.formats.tiers import seconds

_COLUMNS = {
    "audio": "path file filename filepath audio audiofile audiopath audiofilepath wav wavfile wavfilename recording",
    "text": "text sentence transcript transcription",
    "speaker": "speaker speakerid clientid spk spkid",
    "start": "start starttime begin begintime",
    "end": "end endtime stop",
    "duration": "duration",
    "set": "set split",
}
_ROLES = {heading: role for role, headings in _COLUMNS.items() for heading in headings.split()}
_DELIMITERS = "\t,;|"
_HEADER_WITHIN = 20  # lines, since a title may stand above it
_AUDIO_FOLDERS = (".", "clips", "wavs", "wav", "audio")
_SPREADSHEET_ERROR = re.compile(r"#(NAME\?|VALUE!|REF!|DIV/0!|N/A|ERROR!)|Err:\d+")
_AUDIO_NAME = re.compile("|".join(rf"\{suffix}\b" for suffix in AUDIO_SUFFIXES), re.IGNORECASE)


def is_list(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv")


def read_lists(paths: list[Path], found: Findings) -> bool:
    """The lists of one folder. Returns whether some were passed over: Common Voice repeats its clips in several."""
    chosen = paths
    if any(set_within(path.stem) == "train" for path in paths):
        chosen = [path for path in paths if set_within(path.stem)]
    elif any(path.stem == "validated" for path in paths):
        chosen = [path for path in paths if path.stem == "validated" or set_within(path.stem)]
    for path in chosen:
        read_list(path, found, set_within(path.stem))
    if others := [path.name for path in paths if path not in chosen]:
        found.note(paths[0].parent, f"{some(path.name for path in chosen)} are read, and not {some(others, 10)}")
    return bool(others)


def read_list(path: Path, found: Findings, set: str | None = None, certain: bool = False) -> None:
    """Unless it is ``certain`` to be a list of utterances, a table that names no audio is passed over."""
    with found.reading(path):
        text = found.text(path, limits.LIST_BYTES)
        header = _header(text)
        if header is None:
            cause = "no row has the headings of an audio column (such as path) and a text column (such as text)"
            if certain or _AUDIO_NAME.search(text):
                raise AutolexError(cause)
            found.note(path, f"not read: {cause}")
            return
        skipped, delimiter, headings = header
        columns = _columns(headings)
        for line, cells in _rows(text, skipped, delimiter):
            if any(cells) and cells != headings:
                with found.reading(path, f"line {line}"):
                    if any(cells[len(headings) :]):
                        raise AutolexError(f"more cells than headings; quote a text that holds {delimiter!r}")
                    if len(cells) <= max(columns.values()):
                        raise AutolexError("fewer cells than headings")
                    row = {role: cells[index] for role, index in columns.items()}
                    found.entries.append(_entry(row, path, f"line {line}", set, found))


def _role(heading: str) -> str | None:
    return _ROLES.get(re.sub(r"[\W_]", "", heading.lower()))


def _header(text: str) -> tuple[int, str, list[str]] | None:
    """The number of lines before the first row, the delimiter, and the headings."""
    lines = [line[:10_000] for line in text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]]
    for number, line in enumerate(lines, start=1):
        for delimiter in _DELIMITERS:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
            if {"audio", "text"} <= {_role(cell) for cell in cells}:
                while not cells[-1]:
                    cells.pop()
                return number, delimiter, cells
    first = next(filter(str.strip, lines), "")
    for delimiter in _DELIMITERS:  # two columns need no headings
        cells = next(csv.reader([first], delimiter=delimiter))
        if len(cells) == 2 and is_audio(Path(cells[0].strip())) and re.search(r"[^\W\d]", cells[1]):
            return 0, delimiter, ["path", "text"]
    return None


def _columns(headings: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(headings):
        if (role := _role(heading)) and columns.setdefault(role, index) != index:
            raise OptionNeeded(f"{headings[columns[role]]!r} and {heading!r} could both be the {role}; rename one")
        if not role and re.match(r"(start|begin|end|stop|offset|onset)(time)?([\W_]|ms|$)", heading.lower()):
            raise OptionNeeded(f"the column {heading!r} seems to hold times; call them start and end, in seconds")
    if "start" in columns and not {"end", "duration"} & columns.keys():
        raise OptionNeeded("there is a start column, but no end or duration")
    return columns


def _rows(text: str, skipped: int, delimiter: str) -> list[tuple[int, list[str]]]:
    """Each row with the line that it starts on. Common Voice does not quote, so its quotes are part of the text."""
    body = "".join(text.split("\n", skipped)[skipped:])
    csv.field_size_limit(max(csv.field_size_limit(), limits.TRANSCRIPT_BYTES))
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], skipped + 1
    try:
        for cells in reader:
            if any(
                "\n" in cell and delimiter in cell and (delimiter == "\t" or _AUDIO_NAME.search(cell)) for cell in cells
            ):
                raise csv.Error("a quote runs on into the next row")
            rows.append((line, [cell.strip() for cell in cells]))
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        if delimiter in ",;":
            raise AutolexError(f"line {line}: the quotes do not match: {error}") from error
        lines = enumerate(body.split("\n"), start=skipped + 1)
        return [(number, [cell.strip() for cell in row.split(delimiter)]) for number, row in lines]
    return rows


def _entry(row: dict[str, str], path: Path, place: str, set: str | None, found: Findings) -> Entry:
    audio = _locate(row["audio"], path.parent)
    found.claimed.add(audio.resolve())
    if _SPREADSHEET_ERROR.fullmatch(row["text"]):
        raise AutolexError(f"the text is a spreadsheet's error, {row['text']}; format the column as text")
    if row.get("set") and not (set := set_named(row["set"])):
        raise AutolexError(f"the set {row['set']!r} is not train, dev or test")
    if row.get("speaker") == "":
        found.note(path, "the speaker is empty, so the audio's folder stands for it", place)
    common = audio.parent in (path.parent / below for below in _AUDIO_FOLDERS)
    speaker = row.get("speaker") or ("" if common else audio.parent.name)
    name, start, end = audio.stem, 0.0, None
    if row.get("start") or row.get("end"):
        start = seconds(row.get("start", 0))
        end = seconds(row["end"]) if "end" in row else start + seconds(row["duration"])
        name += f"-{round(start * 1000):08d}"
    return Entry(path, place, audio, name, speaker, row["text"], set, start, end)


def _locate(name: str, folder: Path) -> Path:
    """Relative to the list, or to a usual audio folder beside it. The extension may be left off."""
    spellings = [unicodedata.normalize(form, name) for form in ("NFC", "NFD")]
    names = dict.fromkeys([name, *spellings, *(spelling.replace("\\", "/") for spelling in spellings)])
    for suffix in ("", *AUDIO_SUFFIXES, *map(str.upper, AUDIO_SUFFIXES)) if name else ():
        for below in _AUDIO_FOLDERS:
            for spelling in names:
                if is_file(path := folder / below / (spelling + suffix)):
                    return path
    raise AutolexError(f"there is no audio file {name[:200]!r}")
