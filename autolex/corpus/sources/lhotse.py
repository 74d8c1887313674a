"""Lhotse's manifests. They are read as JSON, so that nothing in them can run unasked."""

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from autolex.base.errors import AutolexError, some
from autolex.corpus import limits
from autolex.corpus.findings import Entry, Findings, set_within
from autolex.corpus.folders import locate
from autolex.formats.tiers import seconds

Row = dict[str, Any]
_NAME = re.compile(r"(.*)(recordings|supervisions|cuts)(.*)\.jsonl?(\.gz)?")


def is_manifest(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.name))


def read_manifests(paths: list[Path], found: Findings) -> None:
    """The manifests of one folder. Cuts repeat the supervisions, so they are read only where there are none."""
    kinds = {path: match[2] for path in paths if (match := _NAME.fullmatch(path.name))}
    cuts = [path for path in paths if kinds[path] == "cuts"]
    pairs = dict.fromkeys(_sibling(path, "supervisions") for path in paths if kinds[path] != "cuts")
    chosen = [path for path in pairs if path.exists()] or cuts or list(pairs)
    for path, set in sets_of({path: path.name for path in chosen}, paths[0].parent, found).items():
        with found.reading(path):
            if path in cuts:
                for cut in _rows(path, found):
                    _read_cut(cut, path, set, found)
                continue
            supervisions = _rows(path, found)
            beside = _sibling(path, "recordings")
            with found.reading(beside):
                read_part(_rows(beside, found), supervisions, path, set, found)


def _sibling(path: Path, kind: str) -> Path:
    """The manifest of that kind with the same name otherwise, packed or not."""
    stem = _NAME.sub(rf"\1{kind}\3", path.name)
    names = [path.with_name(stem + suffix) for suffix in (".jsonl.gz", ".jsonl", ".json.gz", ".json")]
    return next((name for name in names if name.exists()), names[0])


def sets_of(parts: Mapping[Any, str], source: Path, found: Findings) -> dict[Any, str | None]:
    """The set of each part, by its name. Where one is named for training, parts that name no set are not read."""
    sets = {part: set_within(name) for part, name in parts.items()}
    if "train" in sets.values() and (others := [parts[part] for part in sets if not sets[part]]):
        found.note(source, f"not read, since the name says neither train, dev nor test: {some(others)}")
        return {part: set for part, set in sets.items() if set}
    return sets


def _rows(path: Path, found: Findings) -> list[Row]:
    text = found.text(path, limits.LIST_BYTES)
    try:
        whole = text.lstrip().startswith("[")
        rows = json.loads(text) if whole else [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise AutolexError(f"not a manifest in JSON: {error}") from error
    if not all(isinstance(row, dict) and isinstance(row.get("id"), str) for row in rows):
        raise AutolexError("not a Lhotse manifest: an entry has no id")
    return rows


@contextlib.contextmanager
def _reading(found: Findings, path: Path, id: str) -> Iterator[None]:
    with found.reading(path, id):
        try:
            yield
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise AutolexError(f"not as Lhotse writes it: {error!r}") from error


def _read_cut(cut: Row, path: Path, set: str | None, found: Findings) -> None:
    with _reading(found, path, cut["id"]):
        if "recording" not in cut or not cut["supervisions"]:
            raise AutolexError("only cuts of one recording, with supervisions, are read")
        if any(s["start"] < -0.01 or s["start"] + s["duration"] > cut["duration"] + 0.01 for s in cut["supervisions"]):
            found.note(path, "a supervision reaches outside the cut, and is read whole", cut["id"])
        moved = [
            {**row, "start": cut["start"] + row["start"], "recording_id": cut["recording"]["id"]}
            | _channel_within(cut, row)
            for row in cut["supervisions"]
        ]
        read_part([cut["recording"]], moved, path, set, found)


def _channel_within(cut: Row, supervision: Row) -> Row:
    """Lhotse loads the cut's channels, and a supervision that was made without one says 0."""
    wanted, loaded = (_listed(row.get("channel", 0)) for row in (supervision, cut))
    return {"channel": loaded} if "channel" in cut and not set(wanted) <= set(loaded) else {}


def _listed(channel: int | list[int]) -> list[int]:
    return channel if isinstance(channel, list) else [channel]


def read_part(recordings: list[Row], supervisions: list[Row], path: Path, set: str | None, found: Findings) -> None:
    by_id = {recording["id"]: recording for recording in recordings}
    files: dict[str, Path] = {}
    for row in supervisions:
        with _reading(found, path, row["id"]):
            if row["recording_id"] not in by_id:
                raise AutolexError(f"there is no recording {row['recording_id']}")
            source, channels = _source(by_id[row["recording_id"]], row.get("channel", 0))
            if source["source"] not in files:
                files[source["source"]] = _audio(source, str(row["recording_id"]), path, found)
            start = seconds(row["start"])
            speaker = str(row.get("speaker") or row["recording_id"])
            end = start + seconds(row["duration"])
            audio = files[source["source"]]
            text = str(row.get("text") or "")
            found.entries.append(Entry(path, row["id"], audio, row["id"], speaker, text, set, start, end, channels))
    for id in sorted(by_id.keys() - {str(row.get("recording_id")) for row in supervisions}):
        found.lose(path, f"the recording {id} has no supervision")


def _source(recording: Row, channel: int | list[int]) -> tuple[Row, tuple[int, ...]]:
    """The source that holds the supervision's channels, and where it holds them."""
    if changes := [t["name"] for t in recording.get("transforms") or [] if t["name"] != "Resample"]:
        raise AutolexError(f"its recording is changed by {some(changes)}; give the manifests from before that")
    wanted = _listed(channel)
    for source in recording["sources"]:
        if all(number in source["channels"] for number in wanted):
            return source, tuple(source["channels"].index(number) for number in wanted)
    raise AutolexError(f"no one file of its recording has the channels {wanted}")


def _audio(source: Row, id: str, path: Path, found: Findings) -> Path:
    if source["type"] == "command":
        return found.audio_of_command(source["source"], path, id)
    if source["type"] != "file":
        raise AutolexError(f"audio of the type {source['type']!r} is not read; save it as a file")
    audio = locate(source["source"], path if path.is_dir() else path.parent)
    found.claimed.add(audio.resolve())
    return audio
