"""Opening a user's ELAN file or TextGrid whole, to write a copy with a draft in it."""

from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.corpus import limits
from autolex.corpus.findings import Findings, ReaderOptions
from autolex.corpus.sources.beside import audio_beside
from autolex.corpus.sources.eaf import media_of
from autolex.corpus.sources.textgrid import textgrid_text
from autolex.formats.documents import Document
from autolex.formats.eaf import parse_eaf
from autolex.formats.eaf_document import EafDocument
from autolex.formats.textgrid import parse_grid
from autolex.formats.textgrid_document import TextGridDocument

FORMATS = {".eaf": "eaf", ".etf": "eaf", ".textgrid": "textgrid"}  # by suffix. The second is ELAN's template


def format_of(path: Path) -> str | None:
    return FORMATS.get(path.suffix.lower())


def open_document(path: Path, encoding: str | None, with_audio: bool = True) -> tuple[Document, Path | None]:
    """It comes with its recording, which is found as for training."""
    if format_of(path) is None:
        raise AutolexError(f"{path}: neither an ELAN file (.eaf, .etf) nor a TextGrid")
    found = Findings(ReaderOptions(encoding))
    try:
        audio = audio_beside(path) if with_audio else None
        if format_of(path) == "textgrid":
            return TextGridDocument(parse_grid(textgrid_text(path, found), trigraphs=False)), audio
        root = parse_eaf(found.text(path, limits.TIERS_BYTES))
        audio, origin = media_of(root, path, audio) if with_audio else (None, 0.0)
        document = EafDocument(root, origin)
        document.tiers  # noqa: B018 - which checks the times
        return document, audio
    except AutolexError as error:
        raise AutolexError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from error
