"""The lattices of ``transcribe``, as a folder that Kaldi reads."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from autolex.base.files import replacing, write_lines
from autolex.decoding.decoder import Decoder
from autolex.formats.ctm import in_one_token
from autolex.formats.kaldi import compact_lattice, symbol_table
from autolex.graphs.lattices.lattice import ACOUSTIC, TRANSITIONS, Lattice


class LatticeFolder:
    def __init__(self, folder: Path, archive: TextIO, segments: TextIO, names: Mapping[Path, str]) -> None:
        self.folder = folder
        self.archive = archive
        self.segments = segments
        self.names = names

    def describe(self, decoder: Decoder) -> None:
        write_lines(self.folder / "words.txt", symbol_table(decoder.words))
        write_lines(self.folder / "acoustic_scale", [f"{1 / decoder.weights.lm_weight:.6g}"])

    def add(self, audio: Path, start: float, end: float, lattice: Lattice, decoder: Decoder) -> None:
        """Its graph costs have the word penalty."""
        recording = in_one_token(self.names[audio])
        id = f"{recording}-{round(100 * start):07d}"
        acoustic = lattice.scores[ACOUSTIC] + lattice.scores[TRANSITIONS]
        graph = (lattice.totals(decoder.weights.scales) - acoustic) / decoder.weights.lm_weight
        self.archive.write(compact_lattice(id, lattice.arcs + np.array([0, 0, 1]), -graph, -acoustic))
        self.segments.write(f"{id} {recording} {start:.2f} {end:.2f}\n")


@contextmanager
def lattice_folder(folder: Path, names: Mapping[Path, str]) -> Iterator[LatticeFolder]:
    """``names`` are the recordings' ids. The folder appears once all is written."""
    with replacing(folder) as new:
        new.mkdir()
        archive, segments = (
            (new / name).open("w", encoding="utf-8", errors="surrogateescape") for name in ("lat.txt", "segments")
        )
        with archive, segments:
            yield LatticeFolder(new, archive, segments, names)
