"""From audio files to transcripts."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from autolex.api.graph_cache import open_decoder
from autolex.api.lattice_folder import LatticeFolder
from autolex.api.running import PathLike, running
from autolex.base.config import defaults
from autolex.base.errors import AutolexError
from autolex.base.progress import advance, progress_bar
from autolex.corpus.audio import audio_info
from autolex.corpus.folders import find_audio
from autolex.decoding.confidence import confidences
from autolex.decoding.hypothesis import Hypothesis
from autolex.decoding.nbest import nbest_list
from autolex.decoding.passes import ROUGH_MINUTES, AdaptiveDecoder
from autolex.features.dataset import Dataset
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.recordings import Excerpt, Piece, read_pieces
from autolex.features.speech import Speakers, Turn, as_utterances, heard_together, turns_of
from autolex.features.voices import VoiceConfig
from autolex.formats.transcript import Alternative, Interval, Segment, Transcript
from autolex.graphs.engines.base import Scores
from autolex.graphs.lattices.lattice import Lattice

Result = Transcript | AutolexError
log = logging.getLogger(__name__)
_MOST_ALTERNATIVES = 1000
_READING = 0.3  # roughly, the features' share of the time


@dataclass(frozen=True)
class Wanted:
    """What is worked out besides the words and their times."""

    confidences: bool
    nbest: int = 0
    lattices: LatticeFolder | None = None


@dataclass(frozen=True, eq=False)
class _Heard:
    best: Hypothesis
    confidences: list[float] | None = None
    nbest: tuple[Alternative, ...] = ()
    lattice: Lattice | None = None


def transcribe(
    model: PathLike,
    audio: PathLike | Iterable[PathLike],
    *,
    speakers: Speakers = "folder",
    nj: int | None = None,
    nbest: int = 0,
) -> list[Transcript]:
    """A transcript of each file, and of each audio file below each folder, with word times and confidences.

    With ``speakers="folder"``, the recordings in one folder that are shorter than a minute may share speakers.
    Each segment gets up to ``nbest`` alternatives.
    """
    paths = find_audio(map(Path, [audio] if isinstance(audio, str | os.PathLike) else audio))
    transcripts = []
    for result in transcribe_each(model, paths, speakers, nj, Wanted(confidences=True, nbest=nbest)):
        if isinstance(result, AutolexError):
            raise result
        transcripts.append(result)
    return transcripts


def transcribe_each(
    model: PathLike, paths: Sequence[Path], speakers: Speakers, nj: int | None, wanted: Wanted
) -> Iterator[Result]:
    """In the order of the paths, each as soon as it can be. A file that cannot be read gives its error."""
    if not 0 <= wanted.nbest <= _MOST_ALTERNATIVES:
        raise AutolexError(f"nbest: {wanted.nbest} is outside 0 to {_MOST_ALTERNATIVES}")
    if speakers not in ("folder", "file"):
        raise AutolexError(f"speakers: {speakers!r} is neither 'folder' nor 'file'")
    results = dict[Path, Result]()
    excerpts = []
    for path in paths:
        try:
            excerpts.append(Excerpt(path, 0.0, audio_info(path).duration))
        except AutolexError as error:
            results[path] = error
    with running(nj) as runtime, progress_bar("Transcribing", sum(e.duration for e in excerpts)) as bar:
        passes = open_decoder(model, runtime)
        if wanted.lattices:
            wanted.lattices.describe(passes.decoder)
        transcriber = _Transcriber(passes, wanted, bar)
        groups = iter(heard_together(excerpts, speakers))
        for path in paths:
            while path not in results:
                results.update(transcriber(next(groups)))
            yield results.pop(path)


class _Transcriber:
    def __init__(self, passes: AdaptiveDecoder, wanted: Wanted, bar: "tqdm[Any]") -> None:
        self.passes = passes
        self.wanted = wanted
        self.bar = bar
        self.jobs = passes.runtime.jobs
        self.front_end = passes.model.front_end
        self.separator = passes.model.orthography.separator
        self.voices = defaults(VoiceConfig, "voices")

    def __call__(self, excerpts: list[Excerpt]) -> dict[Path, Result]:
        read = dict(zip(excerpts, self.jobs.map(self._read, excerpts), strict=True))
        places = [(e, piece) for e, pieces in read.items() if isinstance(pieces, list) for piece in pieces]
        turns = turns_of(places, self.front_end, self.voices, self.jobs)
        segments: dict[Excerpt, list[Segment]] = {excerpt: [] for excerpt in excerpts}
        for turn, segment in zip(turns, self._recognised(turns), strict=True):
            if segment is None:
                times = turn.times(0, len(turn.piece.frames))
                log.warning("%s: no path through %.2f to %.2f s, which is left empty", turn.excerpt.audio, *times)
            elif segment.words:
                segments[turn.excerpt].append(segment)
        return {
            e.audio: error
            if isinstance(error := read[e], AutolexError)
            else Transcript(e.audio, e.duration, tuple(own), by_voice=True)
            for e, own in segments.items()
        }

    def _recognised(self, turns: list[Turn]) -> list[Segment | None]:
        """``None`` for a turn through which there is no path."""
        if not turns:
            return []
        plain = as_utterances(turns, self.front_end, self.passes.model.recogniser.layers, self.jobs)
        results: list[Segment | None] = [None] * len(turns)
        for id, heard in self._decoded(self.passes.adapt(plain, ROUGH_MINUTES)):
            turn = turns[int(id)]
            num_frames = len(turn.piece.frames)
            results[int(id)] = _segment(turn, heard, self.separator)
            advance(self.bar, (1 - _READING) * FRAME_SHIFT * num_frames)
            if heard.lattice and self.wanted.lattices:
                self.wanted.lattices.add(
                    turn.excerpt.audio, *turn.times(0, num_frames), heard.lattice, self.passes.decoder
                )
        return results

    def _decoded(self, data: Dataset) -> Iterator[tuple[str, _Heard]]:
        if self.wanted == Wanted(confidences=False):
            return ((id, _Heard(best)) for id, best in self.passes.decoder.hypotheses(data))
        return self.passes.decoder.lattices(data, self._read_lattice)

    def _read_lattice(self, lattice: Lattice, scores: Scores) -> _Heard:
        decoder = self.passes.decoder
        wanted = self.wanted
        return _Heard(
            Hypothesis.best_in(lattice, decoder.weights.scales),
            confidences(lattice, decoder.weights, np.asarray(scores), decoder.stride) if wanted.confidences else None,
            nbest_list(lattice, decoder.weights, wanted.nbest, self.separator) if wanted.nbest else (),
            lattice if wanted.lattices else None,
        )

    def _read(self, excerpt: Excerpt) -> list[Piece] | AutolexError:
        pieces = []
        skipped = excerpt.duration
        try:
            for piece in read_pieces(excerpt, self.front_end):
                pieces.append(piece)
                skipped -= FRAME_SHIFT * len(piece.features)
                advance(self.bar, _READING * FRAME_SHIFT * len(piece.features))
        except AutolexError as error:
            return error
        advance(self.bar, max(skipped, 0))
        return pieces


def _segment(turn: Turn, heard: _Heard, separator: str) -> Segment:
    words = []
    for index, (word, start, end) in enumerate(heard.best.timed_words(len(turn.piece.frames))):
        confidence = round(heard.confidences[index], 3) if heard.confidences else None
        words.append(Interval(word, *turn.times(start, end), confidence))
    return Segment(turn.voice, tuple(words), nbest=heard.nbest, separator=separator)
