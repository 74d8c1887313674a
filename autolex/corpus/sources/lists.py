"""A CSV or TSV list with a row for each utterance, as a spreadsheet or Common Voice saves it."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import median

from rapidfuzz import fuzz

from autolex.base.errors import AutolexError, some
from autolex.base.files import read_text
from autolex.corpus import limits
from autolex.corpus.findings import Entry, Findings, set_named, set_within
from autolex.corpus.folders import is_audio, is_file
from autolex.corpus.sets import AUDIO_SUFFIXES
from autolex.corpus.sources.headings import columns_of, role_of, unread_columns
from autolex.formats.tiers import seconds

_DELIMITERS = "\t,;|"
_OTHER_LISTS = (".json", ".jsonl", ".txt", ".xml", ".yaml", ".yml", ".lst", ".list", ".psv", ".tab")
_HEADER_WITHIN = 20  # lines, since a title may stand above it
_AUDIO_FOLDERS = (".", "clips", "wavs", "wav", "audio")
_COMMON_VOICE = "validated invalidated other reported clip_durations validated_sentences unvalidated_sentences"
_SAME_TEXT = 60  # percent, between a text and its normalised form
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
    _note_sets_by_name(chosen, found)
    others = [path for path in paths if path not in chosen]
    unheard = [path for path in others if path.stem not in _COMMON_VOICE.split() and _has_other_audio(path, found)]
    for path in unheard:
        reason = f"by their names only {some(path.name for path in chosen)} are sets"
        found.lose(path, f"not read, since {reason}; rename those if they are not meant so")
    if repeating := [path.name for path in others if path not in unheard]:
        found.note(paths[0].parent, f"{some(path.name for path in chosen)} are read, and not {some(repeating, 10)}")
    return bool(others)


def _note_sets_by_name(paths: list[Path], found: Findings) -> None:
    """Unless the name is the set's alone, or differs from another list's only in that."""
    rests = {path: [word for word in re.findall("[A-Za-z]+", path.stem) if not set_named(word)] for path in paths}
    named = {path: name for path in paths if (name := set_within(path.stem))}
    for path, name in named.items():
        if name != "train" and rests[path] and not any(rests[p] == rests[path] and named[p] != name for p in named):
            found.note(path, f"by its name this list is the {name} set; if it is not meant so, rename it")


def _has_other_audio(path: Path, found: Findings) -> bool:
    trial = Findings(found.options)
    read_list(path, trial)
    return bool(trial.claimed - found.claimed)


def set_aside_other_tables(found: Findings) -> None:
    """A table of places or topics passes for a list. It shows by giving whole recordings a second transcript."""
    entries = defaultdict(list)
    sources = defaultdict(set)
    for entry in found.entries:
        entries[entry.file].append(entry)
        sources[entry.audio.resolve()].add((entry.file, entry.end is not None))

    def has_better(entry: Entry) -> bool:
        others = [(file, timed) for file, timed in sources[entry.audio.resolve()] if file != entry.file]
        weak = entry.file in found.unheaded
        return entry.end is None and any(timed or (weak and file not in found.unheaded) for file, timed in others)

    aside = {path for path, own in entries.items() if is_list(path) and 2 * sum(map(has_better, own)) > len(own)}
    for path in aside:
        found.note(path, "not read as transcripts, since its recordings have others")
    found.entries[:] = [entry for entry in found.entries if entry.file not in aside]


def note_unread_lists(files: list[Path], untranscribed: list[Path], found: Findings) -> None:
    """Of the files that name recordings which have no transcript, in a form that is not read."""
    stems = {audio.stem for audio in untranscribed}
    for path in (path for path in files if stems and path.suffix.lower() in _OTHER_LISTS):
        with suppress(AutolexError):
            text = _AUDIO_NAME.sub("", read_text(path, found.options.encoding, limits.TIERS_BYTES))
            if len(stems.intersection(re.split(r"""[\s"'/\\|,;<>]+""", text))) >= min(2, len(stems)):
                cause = "this seems to be a list of transcripts, in a form that is not read"
                found.lose(path, f"{cause}; save it as .csv or .tsv, with the headings path and text")


def read_list(path: Path, found: Findings, set: str | None = None, certain: bool = False) -> None:
    """Unless it is ``certain`` to be a list of utterances, a table that names no audio is passed over."""
    with found.reading(path):
        text = found.text(path, limits.LIST_BYTES)
        lines = [line[:10_000] for line in text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]]
        header = _header(lines) or _without_header(lines, path.parent)
        if header is None:
            cause = "no row has the headings of an audio column (such as path) and a text column (such as text)"
            if certain or _AUDIO_NAME.search(text) or any(_names_audio(line, "|", path.parent) for line in lines):
                raise AutolexError(cause)
            found.note(path, f"not read: {cause}")
            return
        skipped, delimiter, headings = header
        columns = columns_of(headings)
        rows = [(line, cells) for line, cells in _rows(text, skipped, delimiter, path.parent) if any(cells)]
        rows = [(line, cells) for line, cells in rows if cells != headings]
        if not skipped:
            found.unheaded.add(path)
        for doubt in unread_columns(headings, columns, [cells for _, cells in rows]):
            found.note(path, doubt)
        for line, cells in rows:
            with found.reading(path, f"line {line}"):
                if any(cells[len(headings) :]):
                    raise AutolexError(f"more cells than headings; quote a text that holds {delimiter!r}")
                if len(cells) <= max(columns.values()):
                    raise AutolexError("fewer cells than headings")
                row = {role: cells[index] for role, index in columns.items()}
                found.entries.append(_entry(row, path, f"line {line}", set, found))


def _header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The number of lines before the first row, the delimiter, and the headings."""
    for number, line in enumerate(lines, start=1):
        for delimiter in _DELIMITERS:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
            if {"audio", "text"} <= {role_of(cell) for cell in cells}:
                while not cells[-1]:
                    cells.pop()
                return number, delimiter, cells
    return None


def _without_header(lines: list[str], folder: Path) -> tuple[int, str, list[str]] | None:
    """The audio and then the text need no headings. Nor does LJSpeech's list, which has the text again as said."""
    lines = list(filter(str.strip, lines)) or [""]
    rows = [line.split("|") for line in lines]
    if all(len(row) == 3 for row in rows) and _names_audio(lines[0], "|", folder):
        alike = median(fuzz.ratio(row[1].lower(), row[2].lower()) for row in rows) >= _SAME_TEXT
        return (0, "|", ["path", "text as written", "text"]) if alike else None
    for delimiter in _DELIMITERS:
        cells = next(csv.reader([lines[0]], delimiter=delimiter))
        if len(cells) != 2 or not re.search(r"[^\W\d]", cells[1]):
            continue
        if is_audio(Path(cells[0].strip())) or (delimiter == "|" and _names_audio(lines[0], "|", folder)):
            return 0, delimiter, ["path", "text"]
    return None


def _names_audio(line: str, delimiter: str, folder: Path) -> bool:
    """In its first cell."""
    try:
        return delimiter in line and is_audio(_locate(line.partition(delimiter)[0].strip(), folder))
    except AutolexError:
        return False


def _rows(text: str, skipped: int, delimiter: str, folder: Path) -> list[tuple[int, list[str]]]:
    """Each row with the line that it starts on. Common Voice does not quote, so its quotes are part of the text."""
    body = "".join(text.split("\n", skipped)[skipped:])
    csv.field_size_limit(max(csv.field_size_limit(), limits.TRANSCRIPT_BYTES))
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    line = skipped + 1
    try:
        for cells in reader:
            if any(_holds_rows(cell, delimiter, folder) for cell in cells if "\n" in cell and delimiter in cell):
                raise csv.Error("a quote runs on into the next row")
            rows.append((line, [cell.strip() for cell in cells]))
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        if delimiter in ",;":
            raise AutolexError(f"line {line}: the quotes do not match: {error}") from error
        lines = enumerate(body.split("\n"), start=skipped + 1)
        return [(number, [cell.strip() for cell in row.split(delimiter)]) for number, row in lines]
    return rows


def _holds_rows(cell: str, delimiter: str, folder: Path) -> bool:
    """For a cell of several lines, with the delimiter in it."""
    later = cell.split("\n")[1:_HEADER_WITHIN]
    return (
        delimiter in "\t|" or bool(_AUDIO_NAME.search(cell)) or any(_names_audio(x, delimiter, folder) for x in later)
    )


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
    name = audio.stem
    start = 0.0
    end = None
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
