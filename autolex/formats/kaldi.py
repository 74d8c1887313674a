"""Kaldi's text formats: transcripts, symbol tables and lattices."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from autolex.base.files import read_rows, write_lines

Transcripts = Mapping[str, Sequence[str]]


def write_text_table(path: Path, transcripts: Transcripts) -> None:
    write_lines(path, (" ".join([id, *transcripts[id]]) for id in sorted(transcripts)))


def read_text_table(path: Path) -> dict[str, list[str]]:
    return {fields[0]: fields[1:] for _, fields in read_rows(path)}


def symbol_table(names: Iterable[str], reserved: Sequence[str] = ()) -> list[str]:
    """Numbered from 1. A name that looks like a reserved symbol, or begins with a backslash, gets one before it."""
    escaped = [re.sub(r"^(?=\\|(<eps>|</?s>|#\d+)$)", r"\\", name) for name in names]
    return [f"{name} {index}" for index, name in enumerate(["<eps>", *escaped, *reserved])]


def compact_lattice(id: str, arcs: np.ndarray, graph_costs: np.ndarray, acoustic_costs: np.ndarray) -> str:
    """An entry of a text archive, without alignments. Arcs have source, target and symbol; the last state is final."""
    rows = sorted(zip(arcs.tolist(), graph_costs.tolist(), acoustic_costs.tolist(), strict=True))
    lines = [
        f"{source} {target} {word} {graph:.4f},{acoustic:.3f}," for (source, target, word), graph, acoustic in rows
    ]
    return "\n".join([f"{id} ", *lines, str(arcs[:, 1].max()), "", ""])
