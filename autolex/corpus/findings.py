"""What the readers of the several sources share: the options, and the entries and problems that they find."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from autolex.base.errors import AutolexError, OptionNeeded
from autolex.base.files import read_bytes
from autolex.base.text_encoding import decode
from autolex.corpus.folders import is_file
from autolex.corpus.scratch import command_output
from autolex.formats.transcript import Tier
from autolex.lang.orthography import PLAIN, Orthography, read_profile

log = logging.getLogger(__name__)
_MOST_SHOWN = 25
_SET_NAMES = {
    **dict.fromkeys(["train", "training"], "train"),
    **dict.fromkeys(["dev", "devel", "development", "val", "valid", "validation"], "dev"),
    **dict.fromkeys(["test", "testing", "eval"], "test"),
}


@dataclass(frozen=True)
class ReaderOptions:
    """What the files of a corpus cannot say themselves."""

    encoding: str | None = None  # of the text files that are not Unicode
    tier: str | None = None  # names or patterns, with commas between
    letters: str = ""  # signs that are letters in this spelling
    lhotse_recipe: str | None = None
    allow_commands: bool = False
    keep_case: bool = False  # capitals are other letters than small ones
    profile: str | os.PathLike[str] | None = None  # a file that lists the letters of several characters

    def __post_init__(self) -> None:
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise AutolexError(f"--encoding: unknown encoding {self.encoding!r}; try cp1252 or cp1251") from None


def orthography_of(options: ReaderOptions, stored: Orthography = PLAIN) -> Orthography:
    """What the options say, over what a model has ``stored``."""
    graphemes = read_profile(Path(options.profile), options.encoding) if options.profile else ()
    return stored.overlaid(options.letters, options.keep_case, graphemes)


@dataclass(frozen=True)
class Problem:
    file: Path
    cause: str
    lost: bool  # speech or a transcript is left out
    stops: bool = False  # nothing goes on until the user has settled it

    def __str__(self) -> str:
        """One line, whatever the file's name holds."""
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in f"{self.file}: {self.cause}")


def as_notes(file: Path, doubts: Sequence[str]) -> list[Problem]:
    return [Problem(file, doubt, lost=False) for doubt in doubts]


def warn_of_problems(problems: Sequence[Problem]) -> None:
    """The first few losses, and the first few notes of each kind."""
    kinds = defaultdict(list)
    for problem in problems:
        kind = re.sub(r"^(line \d+|(tier .* )?at [\d.e+]+ s|\S+): ", "", problem.cause)[:20]
        kinds["left out" if problem.lost else kind].append(problem)
    shown = [
        problem
        for own in sorted(kinds.values(), key=lambda own: not own[0].lost)
        for problem in own[: 10 if own[0].lost else 2]
    ][:_MOST_SHOWN]
    for problem in shown:
        log.warning("%s: %s", "left out" if problem.lost else "note", problem)
    if len(shown) < len(problems):
        log.warning("further losses and notes: %d; autolex validate lists them all", len(problems) - len(shown))


@dataclass(frozen=True)
class Entry:
    """An utterance as its source states it, not yet checked."""

    file: Path  # where the transcript is
    place: str  # where in that file, such as "line 7"; empty if it is the whole file
    audio: Path
    name: str
    speaker: str  # empty if the source names none
    text: str
    set: str | None = None
    start: float = 0.0
    end: float | None = None
    channels: tuple[int, ...] | None = None  # None stands for all
    is_guess: bool = False  # a line of autolex's own draft, that nobody has changed or approved


@dataclass
class Findings:
    options: ReaderOptions
    entries: list[Entry] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    claimed: set[Path] = field(default_factory=set)  # the real paths of the audio that some source speaks of
    orthography: Orthography = PLAIN
    tiers: dict[Path, list[Tier]] = field(default_factory=dict)  # all that each file of timed text has
    unheaded: set[Path] = field(default_factory=set)  # the lists without headings

    def lose(self, file: Path, cause: str, place: str = "") -> None:
        self.problems.append(Problem(file, f"{place}: {cause}" if place else cause, lost=True))

    def note(self, file: Path, cause: str, place: str = "") -> None:
        self.problems.append(Problem(file, f"{place}: {cause}" if place else cause, lost=False))

    @contextmanager
    def reading(self, file: Path, place: str = "") -> Iterator[None]:
        """An error inside becomes a loss, and reading goes on."""
        try:
            yield
        except AutolexError as error:
            cause = (f"{place}: " if place else "") + str(error).removeprefix(f"{file}: ")
            self.problems.append(Problem(file, cause, lost=True, stops=isinstance(error, OptionNeeded)))

    def text(self, path: Path, limit: int) -> str:
        text, overruled = decode(read_bytes(path, limit), path, self.options.encoding)
        if overruled:
            self.note(path, f"it is valid UTF-8, so it is read as that and not as {self.options.encoding}")
        return text

    def audio_of_command(self, command: str, source: Path, id: str) -> Path:
        if not self.options.allow_commands:
            raise OptionNeeded(f"{source}: holds the command {command!r}; if you trust it, give --allow-commands")
        named = (Path(word.strip("'\"")) for word in command.split())
        self.claimed.update(file.resolve() for file in named if is_file(file))
        return command_output(command, source, id)


def set_named(name: str) -> str | None:
    """The set that a folder or a column's value stands for."""
    return _SET_NAMES.get(name.lower())


def set_within(name: str) -> str | None:
    """The set that a longer name mentions, such as ``supervisions_dev-clean``. The last mention counts."""
    return next(filter(None, map(set_named, reversed(re.findall("[A-Za-z]+", name)))), None)
