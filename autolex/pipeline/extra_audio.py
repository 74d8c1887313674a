"""Reading the recordings of ``--extra-audio``, as ``transcribe`` would."""

import logging
from collections.abc import Iterator
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.watch import note
from autolex.compute.jobs import Jobs
from autolex.corpus.audio import audio_info
from autolex.corpus.clips import read_clips
from autolex.corpus.folders import find_audio
from autolex.corpus.sets import SETS
from autolex.features.dataset import Dataset
from autolex.features.recordings import Excerpt, Piece, read_pieces
from autolex.features.speech import as_utterances, heard_together, turns_of
from autolex.features.voices import VoiceConfig
from autolex.model.model import Model

log = logging.getLogger(__name__)


def extra_recordings(folder: Path, data: Path) -> list[Excerpt]:
    """Those below the folder that can be read, and that the corpus does not have. Dev and test must stay unheard."""
    note("media", folder)
    corpus = {clip.audio.resolve() for name in SETS for clip in read_clips(data / name)}
    paths = find_audio([folder])
    new = [path for path in paths if path.resolve() not in corpus]
    excerpts = []
    if len(new) < len(paths):
        log.info("%s: recordings that the corpus has, and that are passed over: %d", folder, len(paths) - len(new))
    for path in new:
        try:
            excerpts.append(Excerpt(path, 0.0, audio_info(path).duration))
        except AutolexError as error:
            log.warning("left out: %s", error)
    if not excerpts:
        raise AutolexError(f"{folder}: has no readable recording besides those of the corpus")
    return excerpts


def read_groups(excerpts: list[Excerpt], model: Model, voices: VoiceConfig, jobs: Jobs) -> Iterator[Dataset]:
    """Utterances with plain features, for each group of recordings whose speakers are found together."""
    front_end = model.front_end

    def read(excerpt: Excerpt) -> list[Piece] | AutolexError:
        try:
            return list(read_pieces(excerpt, front_end))
        except AutolexError as error:
            return error

    for group in heard_together(excerpts, "folder"):
        places: list[tuple[Excerpt, Piece]] = []
        for excerpt, pieces in zip(group, jobs.map(read, group), strict=True):
            if isinstance(pieces, AutolexError):
                log.warning("left out: %s", pieces)
            else:
                places += [(excerpt, piece) for piece in pieces]
        if places:
            turns = turns_of(places, front_end, voices, jobs)
            yield as_utterances(turns, front_end, model.recogniser.layers, jobs).packed(jobs)
