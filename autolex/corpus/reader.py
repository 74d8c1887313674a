"""The one reader of users' corpora, whatever their form. docs/input.md has the rules.

Lhotse is imported only when ``Corpus.sets`` or a Lhotse recipe is asked for.
"""

import logging
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from autolex.base.errors import AutolexError
from autolex.corpus.checks import Segment, check_entries
from autolex.corpus.doubts import note_spellings, note_twin_speakers, take_off_labels
from autolex.corpus.findings import Findings, Problem, ReaderOptions, orthography_of, warn_of_problems
from autolex.corpus.folders import find_audio, is_audio
from autolex.corpus.sources.detect import read_sources
from autolex.corpus.spacing import with_spacing, with_typed_separator
from autolex.formats.transcript import Tier
from autolex.lang.orthography import PLAIN, Orthography

if TYPE_CHECKING:
    from autolex.corpus.manifests import Item

__all__ = ["Corpus", "Problem", "ReaderOptions", "find_audio", "read_corpus", "survey_corpus", "tell_of_problems"]

log = logging.getLogger(__name__)
_DEFAULTS = ReaderOptions()


@dataclass(frozen=True)
class Corpus:
    path: Path
    segments: dict[str, list[Segment]]  # "train", and "dev" and "test" where the source has them
    problems: list[Problem]
    notes: list[str] = field(default_factory=list)  # for the results table
    orthography: Orthography = PLAIN
    tiers: dict[Path, list[Tier]] = field(default_factory=dict)  # by the file that has them
    guesses: int = 0  # lines of autolex's own drafts that were passed over

    @cached_property
    def sets(self) -> dict[str, list["Item"]]:
        """The segments in Lhotse's terms."""
        from autolex.corpus.manifests import Item

        return {name: [Item.from_segment(segment) for segment in part] for name, part in self.segments.items()}

    def require_usable(self) -> None:
        """Raise if the user must settle something first, or if nothing could be read."""
        if stops := [problem for problem in self.problems if problem.stops]:
            raise AutolexError(_first_of(stops))
        if self.guesses and not any(self.segments.values()):
            raise AutolexError(f"{self.path}: no utterance can be used. {self.notes[0]}")
        if not any(self.segments.values()):
            lost = [problem for problem in self.problems if problem.lost]
            lost.sort(key=lambda problem: is_audio(problem.file))  # audio lacks a transcript because of the others
            raise AutolexError(f"{self.path}: no utterance can be used" + (f": {_first_of(lost)}" if lost else ""))


def survey_corpus(
    path: Path,
    options: ReaderOptions = _DEFAULTS,
    stored: Orthography | None = None,
    expert_words: Collection[str] = (),
    with_guesses: bool = False,
) -> Corpus:
    """Read all that can be read, and list what cannot.

    A model has ``stored`` its spelling. Without one, the transcripts and an expert's words show what a word is.
    """
    path = Path(path)
    found = Findings(options, orthography=orthography_of(options, stored or PLAIN))
    if not path.exists():
        raise AutolexError(f"{path}: no such file or folder")
    read_sources(path, found)
    if not found.entries and not found.problems:
        raise AutolexError(
            f"{path}: no corpus found; expected audio with .txt, .lab, .TextGrid, .eaf or subtitles beside it, "
            "a CSV or TSV list, a Kaldi data folder or Lhotse manifests"
        )
    guesses = 0 if with_guesses else sum(entry.is_guess for entry in found.entries)
    found.entries[:] = [entry for entry in found.entries if with_guesses or not entry.is_guess]
    notes = [f"Lines of autolex's drafts that nobody has changed or approved are passed over: {guesses}."]
    corpus = checked_corpus(path, found, stored is not None, expert_words)
    return replace(corpus, notes=notes, guesses=guesses) if guesses else corpus


def checked_corpus(path: Path, found: Findings, for_model: bool = False, expert_words: Collection[str] = ()) -> Corpus:
    """Of the entries that the sources' readers have found."""
    take_off_labels(found)
    if for_model:
        found.orthography = with_typed_separator(found.orthography, [entry.text for entry in found.entries])
    else:
        training = [entry.text for entry in found.entries if entry.set in (None, "train")]
        found.orthography = with_spacing(found.orthography, training, expert_words)
    segments = check_entries(found)
    note_spellings(found)
    note_twin_speakers(found)
    problems = sorted(dict.fromkeys(found.problems), key=lambda problem: problem.file)
    return Corpus(path, segments, problems, [], found.orthography, found.tiers)


def read_corpus(
    path: Path,
    options: ReaderOptions = _DEFAULTS,
    stored: Orthography | None = None,
    expert_words: Collection[str] = (),
    with_guesses: bool = False,
) -> Corpus:
    """A corpus with at least one utterance. The caller tells the user of its ``problems``."""
    corpus = survey_corpus(path, options, stored, expert_words, with_guesses)
    corpus.require_usable()
    return corpus


def tell_of_problems(corpus: Corpus) -> None:
    warn_of_problems(corpus.problems)
    if corpus.guesses:
        log.warning("%s", corpus.notes[0])


def _first_of(problems: list[Problem]) -> str:
    more = f" ({len(problems) - 1} more; autolex validate lists them)" if len(problems) > 1 else ""
    return f"{problems[0]}{more}"
