"""The one reader of users' corpora, whatever their form. docs/input.md has the rules.

Lhotse is imported only when ``Corpus.sets`` or a Lhotse recipe is asked for.
"""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from autolex.base.errors import AutolexError
from autolex.corpus.checks import Segment, check_entries
from autolex.corpus.findings import Findings, Problem, ReaderOptions
from autolex.corpus.folders import find_audio
from autolex.corpus.sources.detect import read_sources

if TYPE_CHECKING:
    from autolex.corpus.manifests import Item

__all__ = ["Corpus", "Problem", "ReaderOptions", "find_audio", "read_corpus", "survey_corpus"]

_DEFAULTS = ReaderOptions()


@dataclass(frozen=True)
class Corpus:
    path: Path
    segments: dict[str, list[Segment]]  # "train", and "dev" and "test" where the source has them
    problems: list[Problem]
    notes: list[str] = field(default_factory=list)  # for the results table

    @cached_property
    def sets(self) -> dict[str, list["Item"]]:
        """The segments in Lhotse's terms."""
        from autolex.corpus.manifests import Item

        return {name: [Item.from_segment(segment) for segment in part] for name, part in self.segments.items()}

    def require_usable(self) -> None:
        """Raise if the user must settle something first, or if nothing could be read."""
        if stops := [problem for problem in self.problems if problem.stops]:
            raise AutolexError(_first_of(stops))
        if not any(self.segments.values()):
            lost = [problem for problem in self.problems if problem.lost]
            raise AutolexError(f"{self.path}: no utterance can be used" + (f": {_first_of(lost)}" if lost else ""))


def survey_corpus(path: Path, options: ReaderOptions = _DEFAULTS) -> Corpus:
    """Read all that can be read, and list what cannot."""
    path, found = Path(path), Findings(options)
    if not path.exists():
        raise AutolexError(f"{path}: no such file or folder")
    read_sources(path, found)
    if not found.entries and not found.problems:
        raise AutolexError(
            f"{path}: no corpus found; expected audio with .txt, .lab, .TextGrid or .eaf beside it, "
            "a CSV or TSV list, a Kaldi data folder or Lhotse manifests"
        )
    return checked_corpus(path, found)


def checked_corpus(path: Path, found: Findings) -> Corpus:
    """Of the entries that the sources' readers have found."""
    segments = check_entries(found)
    return Corpus(path, segments, sorted(dict.fromkeys(found.problems), key=lambda problem: problem.file))


def read_corpus(path: Path, options: ReaderOptions = _DEFAULTS) -> Corpus:
    """A corpus with at least one utterance. The caller tells the user of the ``problems`` that lose something."""
    corpus = survey_corpus(path, options)
    corpus.require_usable()
    return corpus


def _first_of(problems: list[Problem]) -> str:
    more = f" ({len(problems) - 1} more; autolex validate lists them)" if len(problems) > 1 else ""
    return f"{problems[0]}{more}"
