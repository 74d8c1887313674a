"""``model.json``: a model's parts, each with its kind, files and settings, and where the model came from."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from autolex.base.config import build
from autolex.base.errors import AutolexError
from autolex.base.files import read_json
from autolex.model.provenance import Provenance

FORMAT = 5
HEADER = "model.json"
TUNED = "tuned"  # the folder that decoding adds
FAILURE = "failure"  # among the decisions of a model that is made from a failed one
_OLD_KINDS = {"gmm": "gmm", "dnn": "cross_entropy", "chain": "lfmmi"}
_OLD_FILES = (
    *("frontend.json", "orthography.json", "lm.arpa", "words.json", "lexicon.txt", "lexiconp.txt", "g2p.npz"),
    *("hmm.npz", "acoustic.npz", "gmm.npz", "gmm_hmm.npz", "adaptation.npz", "monophones.npz", "mixer.npz"),
    *("dictionary/lexicon.txt", "dictionary/lexiconp.txt"),
)


@dataclass(frozen=True)
class Part:
    kind: str
    files: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # which the kind reads


@dataclass(frozen=True)
class Header:
    format: int
    states: int  # of the recogniser
    files: list[str]  # that belong to no part: how audio and text are read
    aligner: Part
    recogniser: Part
    language_model: Part
    adapts: bool
    provenance: Provenance

    @property
    def all_files(self) -> list[str]:
        """As training wrote them."""
        return [HEADER, *self.files, *self.aligner.files, *self.recogniser.files, *self.language_model.files]


def read_header(folder: Path) -> Header:
    """That of an older format has the parts' kinds but not their settings, and gives no file to any part."""
    path = folder / HEADER
    if not path.is_file():
        raise AutolexError(f"{folder}: not a model: it has no {HEADER}")
    fields = read_json(path)
    check_format(fields, path)
    header = build(Header, fields if fields["format"] == FORMAT else _upgraded(fields, folder), str(path))
    for name in header.all_files:
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise AutolexError(f"{path}: lists {name}, which is outside the model")
    return header


def read_failure(folder: Path) -> str | None:
    """Why training has failed, if scoring found so for this model or for the one that it was made from.

    A model does not need its scores, so they may be missing or damaged.
    """
    with suppress(AutolexError, KeyError, TypeError):
        return read_json(folder / "decode_dev" / "wer.json")["failure"]
    with suppress(AutolexError):
        return str(read_header(folder).provenance.decisions.get(FAILURE, "")) or None
    return None


def model_files(folder: Path) -> list[Path]:
    """All that recognition depends on."""
    return [*(folder / name for name in read_header(folder).all_files), *sorted(folder.glob(f"{TUNED}/*"))]


def check_format(fields: Any, path: Path) -> None:
    version = fields.get("format") if isinstance(fields, dict) else None
    if version not in range(1, FORMAT + 1):
        advice = "; upgrade autolex" if isinstance(version, int) and version > FORMAT else ""
        raise AutolexError(f"{path}: model format {version}, but this autolex reads formats 1 to {FORMAT}{advice}")


def _upgraded(old: dict[str, Any], folder: Path) -> dict[str, Any]:
    kind = str(old.get("acoustic"))
    return {
        "format": old["format"],
        "states": old.get("states"),
        "files": [name for name in _OLD_FILES if (folder / name).is_file()],
        "aligner": {"kind": "gmm"},
        "recogniser": {"kind": _OLD_KINDS.get(kind, kind)},
        "language_model": {"kind": "ngram"},
        "adapts": old.get("adapts", True),
        "provenance": old.get("provenance"),
    }
