"""Subword units, a lexicon and a recogniser from recordings and their ordinary transcripts.

Only the names in ``__all__`` are public, and docs/commands.md describes them. Each is imported on first use.
The submodules serve the recipes and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "AlignedCorpus",
    "AutolexError",
    "Interval",
    "Mismatch",
    "Problem",
    "ReaderOptions",
    "Segment",
    "Transcript",
    "Validation",
    "__version__",
    "adapt",
    "align",
    "compare",
    "export",
    "pronounce",
    "train",
    "transcribe",
    "validate",
    "write_report",
    "write_transcript",
]
_HOMES = {
    "annotation.formats": ["write_transcript"],
    "annotation.transcript": ["Interval", "Segment", "Transcript"],
    "api.adaptation": ["adapt"],
    "api.alignment": ["AlignedCorpus", "align"],
    "api.pronunciation": ["pronounce"],
    "api.recipes": ["train"],
    "api.transcription": ["transcribe"],
    "api.utterances": ["Mismatch"],
    "corpus.findings": ["Problem", "ReaderOptions"],
    "corpus.validation": ["Validation", "validate"],
    "errors": ["AutolexError"],
    "report.comparison": ["compare"],
    "report.page": ["write_report"],
    "toolkits.export": ["export"],
}

if TYPE_CHECKING:
    from autolex.annotation.formats import write_transcript
    from autolex.annotation.transcript import Interval, Segment, Transcript
    from autolex.api.adaptation import adapt
    from autolex.api.alignment import AlignedCorpus, align
    from autolex.api.pronunciation import pronounce
    from autolex.api.recipes import train
    from autolex.api.transcription import transcribe
    from autolex.api.utterances import Mismatch
    from autolex.corpus.findings import Problem, ReaderOptions
    from autolex.corpus.validation import Validation, validate
    from autolex.errors import AutolexError
    from autolex.report.comparison import compare
    from autolex.report.page import write_report
    from autolex.toolkits.export import export
else:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"autolex.{module}"), name)
        raise AttributeError(f"module 'autolex' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
