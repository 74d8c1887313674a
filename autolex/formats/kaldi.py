"""Kaldi's ``text`` table: an utterance's id and its words, a line each."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from autolex.base.files import read_rows, write_lines

Transcripts = Mapping[str, Sequence[str]]


def write_text_table(path: Path, transcripts: Transcripts) -> None:
    write_lines(path, (" ".join([id, *transcripts[id]]) for id in sorted(transcripts)))


def read_text_table(path: Path) -> dict[str, list[str]]:
    return {fields[0]: fields[1:] for _, fields in read_rows(path)}
