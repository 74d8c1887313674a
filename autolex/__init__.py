"""Subword units, a lexicon and a recogniser from recordings and their ordinary transcripts.

Only the names in ``__all__`` are public, and docs/commands.md describes them. Each is imported on first use.
The submodules serve the recipes and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from autolex.base.installation import __version__

__all__ = [
    "AlignedCorpus",
    "Alternative",
    "AutolexError",
    "Hit",
    "Interval",
    "Mismatch",
    "Problem",
    "ReaderOptions",
    "Segment",
    "Stretch",
    "Transcript",
    "Validation",
    "__version__",
    "adapt",
    "align",
    "compare",
    "evaluate",
    "export",
    "pack",
    "pronounce",
    "search",
    "suggest",
    "train",
    "transcribe",
    "update",
    "validate",
    "write_report",
    "write_transcript",
]
_HOMES = {
    "api.adaptation": ["adapt"],
    "api.alignment": ["AlignedCorpus", "align"],
    "api.comparison": ["compare"],
    "api.evaluation": ["evaluate"],
    "api.export": ["export"],
    "api.packing": ["pack"],
    "api.pronunciation": ["pronounce"],
    "api.recipes": ["train"],
    "api.report": ["write_report"],
    "api.searching": ["search"],
    "api.suggestion": ["Stretch", "suggest"],
    "api.transcription": ["transcribe"],
    "api.updating": ["update"],
    "base.errors": ["AutolexError"],
    "corpus.findings": ["Problem", "ReaderOptions"],
    "corpus.validation": ["Validation", "validate"],
    "formats.hits": ["Hit"],
    "formats.output": ["write_transcript"],
    "formats.transcript": ["Alternative", "Interval", "Segment", "Transcript"],
    "pipeline.utterances": ["Mismatch"],
}

if TYPE_CHECKING:
    from autolex.api.adaptation import adapt
    from autolex.api.alignment import AlignedCorpus, align
    from autolex.api.comparison import compare
    from autolex.api.evaluation import evaluate
    from autolex.api.export import export
    from autolex.api.packing import pack
    from autolex.api.pronunciation import pronounce
    from autolex.api.recipes import train
    from autolex.api.report import write_report
    from autolex.api.searching import search
    from autolex.api.suggestion import Stretch, suggest
    from autolex.api.transcription import transcribe
    from autolex.api.updating import update
    from autolex.base.errors import AutolexError
    from autolex.corpus.findings import Problem, ReaderOptions
    from autolex.corpus.validation import Validation, validate
    from autolex.formats.hits import Hit
    from autolex.formats.output import write_transcript
    from autolex.formats.transcript import Alternative, Interval, Segment, Transcript
    from autolex.pipeline.utterances import Mismatch
else:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"autolex.{module}"), name)
        raise AttributeError(f"module 'autolex' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
