"""Who speaks when: the pieces of recordings, cut where the voice changes, and normalised by voice."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby

import numpy as np

from autolex.compute.jobs import Jobs
from autolex.features.frontend import FrontEnd
from autolex.features.recordings import Piece
from autolex.features.vad import true_runs
from autolex.features.voices import VoiceConfig, find_voices

_GAP = 12  # frames without speech in which the speaker may change
_TURN = 120  # frames of speech that it takes to tell a voice


def find_turns(
    pieces: Sequence[Piece], may_change: Sequence[bool], front_end: FrontEnd, config: VoiceConfig, jobs: Jobs
) -> list[list[tuple[int, Piece]]]:
    """Each piece as one turn, with the number of its voice, or as several if its speaker ``may_change``."""
    spans = [
        (index, span)
        for index, (piece, cut) in enumerate(zip(pieces, may_change, strict=True))
        for span in (_phrases(piece.speech) if cut else [(0, len(piece.speech))])
    ]
    speech = [pieces[index].part(*span).speech_features for index, span in spans]
    voices = find_voices(speech, front_end.config, config, jobs).tolist()
    turns: list[list[tuple[int, Piece]]] = [[] for _ in pieces]
    for (index, voice), run in groupby(zip(spans, voices, strict=True), lambda pair: (pair[0][0], pair[1])):
        edges = [edge for (_, span), _ in run for edge in span]
        turns[index].append((voice, pieces[index].part(edges[0], edges[-1])))
    return turns


def _phrases(speech: np.ndarray) -> Iterator[tuple[int, int]]:
    """Spans that cover all frames, and meet in gaps."""
    spoken = np.append(0, np.cumsum(speech))
    start = 0
    for first, end in true_runs(~speech):
        middle = (first + end) // 2
        if end - first >= _GAP and min(spoken[middle] - spoken[start], spoken[-1] - spoken[middle]) >= _TURN:
            yield start, middle
            start = middle
    yield start, len(speech)


def normalised(pieces: Sequence[Piece], speakers: Sequence[Hashable], front_end: FrontEnd) -> list[np.ndarray]:
    """Each piece's features, after the CMVN of its speaker."""
    counted = defaultdict(list)
    for piece, speaker in zip(pieces, speakers, strict=True):
        counted[speaker].append(piece.counted_by(front_end))
    speaker_cmvns = {speaker: front_end.cmvn(arrays) for speaker, arrays in counted.items()}
    return [speaker_cmvns[speaker](np.asarray(piece.features)) for piece, speaker in zip(pieces, speakers, strict=True)]
