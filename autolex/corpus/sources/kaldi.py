"""A Kaldi data folder: wav.scp and text, with utt2spk and segments where it has them."""

import re
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.corpus import limits
from autolex.corpus.findings import Entry, Findings
from autolex.corpus.folders import locate
from autolex.formats.tiers import seconds


def read_folder(folder: Path, found: Findings, set: str | None) -> None:
    tables = {}
    for name in ("wav.scp", "text", "utt2spk", "segments"):
        if name in ("wav.scp", "text") or (folder / name).exists():
            with found.reading(folder / name):
                tables[name] = _table(folder / name, found)
            if name not in tables:
                return
    texts = tables["text"]
    speakers = tables.get("utt2spk")
    if speakers is None:
        found.note(folder, "there is no utt2spk, so all utterances count as one speaker's")
    recordings = _recordings(folder / "wav.scp", tables["wav.scp"], found)
    listing = "segments" if "segments" in tables else "wav.scp"
    for id in sorted(tables[listing].keys() - texts.keys()):
        found.lose(folder / listing, f"{id} has no line in text")
    for id, text in texts.items():
        with found.reading(folder / "text", id):
            if id not in tables[listing]:
                raise AutolexError(f"it has no line in {listing}")
            if speakers is not None and not speakers.get(id):
                raise AutolexError("it has no speaker in utt2spk")
            recording, start, end, channels = (
                _span(tables[listing][id]) if "segments" in tables else (id, 0, None, None)
            )
            if recording not in tables["wav.scp"]:
                raise AutolexError(f"its recording {recording} has no line in wav.scp")
            if audio := recordings.get(recording):
                speaker = speakers[id] if speakers else ""
                found.entries.append(Entry(folder / "text", id, audio, id, speaker, text, set, start, end, channels))


def _table(path: Path, found: Findings) -> dict[str, str]:
    """The first field of each line → the rest."""
    table: dict[str, str] = {}
    for number, line in enumerate(found.text(path, limits.LIST_BYTES).split("\n"), start=1):
        if line.strip():
            key, *rest = line.strip().split(maxsplit=1)
            if table.setdefault(key, "".join(rest)) != "".join(rest):
                raise AutolexError(f"line {number}: {key} is listed twice, and the lines differ")
    return table


def _recordings(path: Path, table: dict[str, str], found: Findings) -> dict[str, Path]:
    recordings = {}
    for id, value in table.items():
        with found.reading(path, id):
            if value.endswith("|"):
                recordings[id] = found.audio_of_command(value[:-1].strip(), path, id)
            elif re.search(r"\.ark:\d+$", value):
                raise AutolexError("audio inside a Kaldi archive is not read; give a file, or a wav-copy command")
            else:
                recordings[id] = locate(re.sub(r"""^(["'])(.*)\1$""", r"\2", value), path.parent)
                found.claimed.add(recordings[id].resolve())
    return recordings


def _span(value: str) -> tuple[str, float, float | None, tuple[int, ...] | None]:
    """The recording, the start, the end and the channel. An end of -1 is the recording's."""
    fields = value.split()
    if len(fields) not in (3, 4) or not all(field.isdecimal() and len(field) < 4 for field in fields[3:]):
        raise AutolexError("its line in segments is not a recording, a start, an end and perhaps a channel")
    end = seconds(fields[2])
    return fields[0], seconds(fields[1]), None if end == -1 else end, tuple(map(int, fields[3:])) or None
