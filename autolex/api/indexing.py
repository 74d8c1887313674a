"""Adding recordings to an index."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from autolex.api.graph_cache import open_decoder
from autolex.api.running import running
from autolex.api.transcriber import Transcriber, Wanted
from autolex.base.config import defaults
from autolex.base.errors import AutolexError, Tell
from autolex.base.progress import progress
from autolex.corpus.audio import checked_duration
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.recordings import Excerpt
from autolex.features.speech import Turn, heard_together
from autolex.features.voices import VoiceConfig
from autolex.graphs.engines.base import Scores
from autolex.graphs.lattices.lattice import Lattice
from autolex.retrieval.evidence import evidence_of
from autolex.retrieval.index import BLOCK_STEPS, STEP, Evidence, HeardTurn, Index


def add_recordings(digests: dict[Path, str], index: Index, model: Path, nj: int | None, tell: Tell) -> None:
    """About a block at a time, so that a run which is killed loses little."""
    waiting: dict[str, list[HeardTurn]] = {}
    try:
        for group in heard_recordings(list(digests), model, nj, tell):
            waiting |= {digests[path]: turns for path, turns in group.items()}
            if sum(len(turn.times) for turns in waiting.values() for turn in turns) >= BLOCK_STEPS:
                index.add(waiting)
                waiting = {}
    finally:
        index.add(waiting)


def heard_recordings(
    paths: Sequence[Path], model: Path, nj: int | None, tell: Tell
) -> Iterator[dict[Path, list[HeardTurn]]]:
    """Each group that is heard together."""
    excerpts = []
    for path in paths:
        try:
            excerpts.append(Excerpt(path, 0.0, checked_duration(path)))
        except AutolexError as error:
            tell(error)
    if not excerpts:
        return
    with running(nj) as runtime, progress("Indexing", sum(excerpt.duration for excerpt in excerpts)) as bar:
        transcriber = Transcriber(_without_neural_lm(open_decoder(model, runtime)), Wanted(confidences=False), bar)
        for group in heard_together(excerpts, "folder"):
            yield _heard(group, transcriber, tell)


def _without_neural_lm(passes: AdaptiveDecoder) -> AdaptiveDecoder:
    """It takes a third of the time, and finds no more."""
    model = replace(passes.model, neural_lm=None)
    return AdaptiveDecoder(model, passes.decoder.config, passes.runtime, passes.decoder.scored_by(model.system))


def _heard(excerpts: list[Excerpt], transcriber: Transcriber, tell: Tell) -> dict[Path, list[HeardTurn]]:
    decoder = transcriber.passes.decoder

    def evidence(lattice: Lattice, scores: Scores) -> Evidence:
        return evidence_of(lattice, np.asarray(scores), decoder.weights, decoder.stride)

    turns, errors = transcriber.turns(excerpts, defaults(VoiceConfig, "voices"))
    for error in errors.values():
        tell(error)
    heard: dict[Path, list[HeardTurn]] = {excerpt.audio: [] for excerpt in excerpts if excerpt not in errors}
    for place, own in transcriber.decoded(turns, partial(decoder.lattices, use=evidence)):
        heard[turns[place].excerpt.audio].append(HeardTurn(_step_times(turns[place], len(own.costs)), own))
    return heard


def _step_times(turn: Turn, steps: int) -> np.ndarray:
    frames = np.append(turn.piece.frames, turn.piece.frames[-1] + 1)
    firsts = frames[np.minimum(STEP * np.arange(steps + 1), len(frames) - 1)]
    return np.array([turn.excerpt.time(frame) for frame in firsts.tolist()])
