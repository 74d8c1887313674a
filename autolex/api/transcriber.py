"""Recognising turns of speech with a model that is open."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from autolex.api.lattice_folder import LatticeFolder
from autolex.base.errors import AutolexError
from autolex.base.progress import Progress
from autolex.decoding.confidence import confidences
from autolex.decoding.hypothesis import Hypothesis
from autolex.decoding.nbest import nbest_list
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.dataset import Dataset
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.recordings import Excerpt, Piece, read_pieces
from autolex.features.speech import Turn, as_utterances, turns_of
from autolex.features.voices import VoiceConfig
from autolex.formats.transcript import Alternative, Interval, Segment
from autolex.graphs.engines.base import Scores
from autolex.graphs.lattices.lattice import Lattice

R = TypeVar("R")
log = logging.getLogger(__name__)
_READING = 0.3  # roughly, the features' share of the time
_ENCODING = 0.6  # and that of a speech model's layers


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


class Transcriber:
    def __init__(self, passes: AdaptiveDecoder, wanted: Wanted, progress: Progress) -> None:
        self.passes = passes
        self.model = passes.model
        self.jobs = passes.runtime.jobs
        self.wanted = wanted
        self.progress = progress
        self._encoding = _ENCODING if self.model.recogniser.layers else 0.0
        self._reading = _READING * (1 - self._encoding)

    def read(self, excerpt: Excerpt) -> list[Piece] | AutolexError:
        pieces = []
        skipped = excerpt.duration
        try:
            for piece in read_pieces(excerpt, self.model.front_end):
                pieces.append(piece)
                skipped -= FRAME_SHIFT * len(piece.features)
                self.progress.advance(self._reading * FRAME_SHIFT * len(piece.features))
        except AutolexError as error:
            return error
        self.progress.advance(skipped)
        return pieces

    def turns(self, excerpts: list[Excerpt], voices: VoiceConfig) -> tuple[list[Turn], dict[Excerpt, AutolexError]]:
        """Of recordings that are heard together; and the errors of those that cannot be read."""
        read = dict(zip(excerpts, self.jobs.map(self.read, excerpts), strict=True))
        places = [(e, piece) for e, pieces in read.items() if isinstance(pieces, list) for piece in pieces]
        errors = {excerpt: own for excerpt, own in read.items() if isinstance(own, AutolexError)}
        return turns_of(places, self.model.front_end, voices, self.jobs), errors

    def segments(self, turns: Sequence[Turn]) -> dict[Excerpt, list[Segment]]:
        """Those with words, of each excerpt."""
        segments = defaultdict(list)
        for turn, segment in zip(turns, self._recognised(turns), strict=True):
            if segment is None:
                times = turn.times(0, len(turn.piece.frames))
                log.warning("%s: no path through %.2f to %.2f s, which is left empty", turn.excerpt.audio, *times)
            elif segment.words:
                segments[turn.excerpt].append(segment)
        return segments

    def named(self, turns: Sequence[Turn], config: VoiceConfig) -> list[Turn]:
        """In each recording, the speakers whose voices the model knows get their names."""
        if self.model.voices is None:
            return list(turns)
        speech: dict[Excerpt | None, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
        for turn in turns:
            speech[turn.scope][turn.speaker].append(turn.piece.speech_features)
        names = {
            scope: self.model.voices.named({label: np.concatenate(own) for label, own in labels.items()}, config)
            for scope, labels in speech.items()
        }
        return [turn._replace(speaker=names[turn.scope].get(turn.speaker, turn.speaker)) for turn in turns]

    def _recognised(self, turns: Sequence[Turn]) -> list[Segment | None]:
        """``None`` for a turn through which there is no path."""
        results: list[Segment | None] = [None] * len(turns)
        for place, heard in self.decoded(turns, self._decoded):
            turn = turns[place]
            results[place] = self._segment(turn, heard)
            if heard.lattice and self.wanted.lattices:
                times = turn.times(0, len(turn.piece.frames))
                self.wanted.lattices.add(turn.excerpt.audio, *times, heard.lattice, self.passes.decoder)
        return results

    def decoded(
        self, turns: Sequence[Turn], decode: Callable[[Dataset], Iterable[tuple[str, R]]]
    ) -> Iterator[tuple[int, R]]:
        """What ``decode`` makes of each turn's adapted features, after the turn's place."""
        if not turns:
            return

        def encoded(frames: int) -> None:
            self.progress.advance(self._encoding * FRAME_SHIFT * frames)

        plain = as_utterances(turns, self.model.front_end, self.model.recogniser.layers, self.jobs, encoded)
        for id, result in decode(self.passes.adapt(plain)):
            num_frames = len(turns[int(id)].piece.frames)
            self.progress.advance((1 - self._reading - self._encoding) * FRAME_SHIFT * num_frames)
            yield int(id), result

    def _decoded(self, data: Dataset) -> Iterator[tuple[str, _Heard]]:
        if self.wanted == Wanted(confidences=False):
            return ((id, _Heard(best)) for id, best in self.passes.decoder.hypotheses(data))
        return self.passes.decoder.lattices(data, self._read_lattice)

    def _read_lattice(self, lattice: Lattice, scores: Scores) -> _Heard:
        decoder = self.passes.decoder
        wanted = self.wanted
        separator = self.model.orthography.separator
        return _Heard(
            Hypothesis.best_in(lattice, decoder.weights.scales),
            confidences(lattice, decoder.weights, np.asarray(scores), decoder.stride) if wanted.confidences else None,
            nbest_list(lattice, decoder.weights, wanted.nbest, separator) if wanted.nbest else (),
            lattice if wanted.lattices else None,
        )

    def _segment(self, turn: Turn, heard: _Heard) -> Segment:
        words = []
        for index, (word, start, end) in enumerate(heard.best.timed_words(len(turn.piece.frames))):
            confidence = round(heard.confidences[index], 3) if heard.confidences else None
            words.append(Interval(word, *turn.times(start, end), confidence))
        typed = self.model.style.typed([word.label for word in words]) if words else ()
        return Segment(turn.speaker, tuple(words), (), heard.nbest, self.model.orthography.separator, typed)
