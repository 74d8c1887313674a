"""``data/problems.txt``. Stage 1 lists what the reader found, and stage 2 where there is no speech.

Each keeps the other's lines.
"""

from collections.abc import Iterable
from pathlib import Path

from autolex.base.files import read_text, write_lines
from autolex.base.watch import watching
from autolex.corpus.clips import Clip
from autolex.corpus.findings import Problem
from autolex.pipeline.records import PROBLEMS

_NO_SPEECH = "no speech is found in it: it may be silent, too faint, or drowned by noise"


def list_problems(problems: Iterable[Problem], data: Path) -> None:
    _write(
        [*(f"{'lost' if problem.lost else 'note'}: {problem}" for problem in problems), *_without_speech(data)], data
    )


def list_without_speech(clips: Iterable[Clip], data: Path) -> None:
    own = (f"note: {clip.audio}: {clip.start:g} to {clip.start + clip.duration:g} s: {_NO_SPEECH}" for clip in clips)
    _write([*(line for line in _read(data) if not line.endswith(_NO_SPEECH)), *own], data)


def no_speech_notes(data: Path) -> list[str]:
    """For the table."""
    count = len(_without_speech(data))
    return [f"Utterances in which no speech is found: {count}. They are in data/{PROBLEMS}."] if count else []


def _without_speech(data: Path) -> list[str]:
    return [line for line in _read(data) if line.endswith(_NO_SPEECH)]


def _read(data: Path) -> list[str]:
    with watching(None):
        return read_text(data / PROBLEMS).splitlines() if (data / PROBLEMS).is_file() else []


def _write(lines: list[str], data: Path) -> None:
    with watching(None):
        write_lines(data / PROBLEMS, lines)
