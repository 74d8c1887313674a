"""Stretches of a work folder's audio, small enough to go inside a page."""

import base64
from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.corpus.audio import read_samples
from autolex.corpus.clips import Clip, read_pairs

_MU = 255  # page.js undoes this


class Sounds:
    """The audio of one set. Only files are read, and what cannot be read is listed in ``missing``."""

    def __init__(self, folder: Path, sampling_rate: int) -> None:
        self.sampling_rate = sampling_rate
        self.rows = {supervision["id"]: (recording, supervision) for recording, supervision in read_pairs(folder)}
        self.missing: list[str] = []

    def encoded(self, id: str, start: float, end: float) -> str | None:
        """Seconds ``start`` to ``end`` of an utterance, at full level, as 8-bit μ-law in base 64."""
        try:
            if id not in self.rows:
                raise AutolexError(f"{id} is no longer in the manifests")
            clip = Clip.of(*self.rows[id])
            length = min(end, clip.duration) - start
            samples = read_samples(clip.audio, self.sampling_rate, clip.start + start, length, clip.channels)
        except AutolexError as error:
            self.missing.append(str(error))
            return None
        levels = samples / max(1e-6, float(np.abs(samples).max(initial=0)))
        codes = np.round(127 * np.sign(levels) * np.log1p(_MU * np.abs(levels)) / np.log1p(_MU))
        return base64.b64encode(codes.astype(np.int8).tobytes()).decode()
