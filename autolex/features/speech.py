"""From recordings without transcripts or manifests to utterances: which are heard together, and who speaks when."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from autolex.compute.jobs import Jobs
from autolex.corpus.audio import read_samples
from autolex.features.dataset import Dataset, Utterance
from autolex.features.frontend import FrontEnd
from autolex.features.layers import Layers
from autolex.features.recordings import LONGEST_WHOLE, Excerpt, Piece
from autolex.features.turns import find_turns, normalised
from autolex.features.voices import VoiceConfig

Speakers = Literal["folder", "file"]
_ALONE = 60  # seconds. A recording this long says enough of its speakers, whatever else its folder holds
_GROUP = 1800  # seconds of a folder's short recordings that are taken together


def heard_together(excerpts: list[Excerpt], speakers: Speakers) -> list[list[Excerpt]]:
    """In the order of each group's first."""
    groups: list[list[Excerpt]] = []
    filling: dict[Path, tuple[list[Excerpt], float]] = {}
    for excerpt in excerpts:
        alone = speakers == "file" or excerpt.duration >= _ALONE
        key = excerpt.audio if alone else excerpt.audio.parent.resolve()
        group, seconds = filling.pop(key, ([], 0.0))
        if not group:
            groups.append(group)
        group.append(excerpt)
        if seconds + excerpt.duration < _GROUP:
            filling[key] = group, seconds + excerpt.duration
    return groups


class Turn(NamedTuple):
    excerpt: Excerpt
    voice: str  # empty where there is only one
    piece: Piece

    def times(self, start: int, end: int) -> tuple[float, float]:
        frames = self.piece.frames
        return self.excerpt.time(int(frames[start])), self.excerpt.time(int(frames[end - 1]) + 1)


def turns_of(
    places: Sequence[tuple[Excerpt, Piece]], front_end: FrontEnd, config: VoiceConfig, jobs: Jobs
) -> list[Turn]:
    """Of the pieces of recordings that are heard together."""
    pieces = [piece for _, piece in places]
    may_change = [e.duration > LONGEST_WHOLE for e, _ in places]
    found = find_turns(pieces, may_change, front_end, config, jobs)
    several = any(voice for turns in found for voice, _ in turns)
    return [
        Turn(excerpt, f"voice {voice + 1}" if several else "", piece)
        for (excerpt, _), turns in zip(places, found, strict=True)
        for voice, piece in turns
    ]


def as_utterances(turns: Sequence[Turn], front_end: FrontEnd, layers: Layers | None, jobs: Jobs) -> Dataset:
    """With plain features, and a speech model's ``layers`` if any are wanted. An id is the turn's place."""
    voices = [turn.voice for turn in turns]
    plain = normalised([turn.piece for turn in turns], voices, front_end)
    utterances = [Utterance(str(i), voices[i], (), features) for i, features in enumerate(plain)]
    if layers is None:
        return Dataset(utterances)
    spool = jobs.spool()
    rate = front_end.sampling_rate

    def with_layers(utterance: Utterance) -> Utterance:
        turn = turns[int(utterance.id)]
        frames = turn.piece.frames
        start, end = turn.times(0, utterance.num_frames)
        samples = read_samples(turn.excerpt.audio, rate, start, end - start, turn.excerpt.channels)
        return replace(utterance, layers=spool.keep([layers.compute(samples, rate, frames - frames[0])])[0])

    return Dataset(jobs.map(with_layers, utterances))
