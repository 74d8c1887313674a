"""Reading the manifests as the plain JSON lines that they are, which spares the seconds that Lhotse's
import costs."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autolex.base.errors import AutolexError
from autolex.base.files import read_json, read_text

SETS = ("train", "dev", "test")
AUDIO_SUFFIXES = (  # the lossless ones first, and video last
    *(".wav", ".flac", ".sph", ".aiff", ".aif", ".wave", ".w64", ".rf64", ".aifc", ".au"),
    *(".ogg", ".opus", ".mp3", ".oga"),
    *(".caf", ".m4a", ".m4b", ".aac", ".mka", ".weba", ".wma", ".amr", ".3ga"),
    *(".mp4", ".m4v", ".mov", ".webm", ".mkv", ".3gp", ".avi", ".wmv", ".mpg", ".mpeg", ".mts", ".m2ts"),
)


@dataclass(frozen=True)
class CorpusInfo:
    """What a results table says about its corpus."""

    name: str
    notes: list[str] = field(default_factory=list)
    paper_wer: dict[str, dict[str, str]] = field(default_factory=dict)  # --lm → system → published figure
    machine_made_lexicon: bool = False

    @classmethod
    def read(cls, data: Path) -> "CorpusInfo":
        return cls(**read_json(data / "corpus.json"))


def read_manifest(path: Path) -> list[dict[str, Any]]:
    try:
        return [json.loads(line) for line in read_text(path).split("\n") if line]
    except json.JSONDecodeError as error:
        raise AutolexError(f"{path}: not a manifest of JSON lines: {error}") from error


def read_transcripts(folder: Path) -> dict[str, list[str]]:
    """utterance id → words. For the test set, only the scorer calls this."""
    return {row["id"]: row.get("text", "").split() for row in read_manifest(folder / "supervisions.jsonl.gz")}
