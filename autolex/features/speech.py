"""From recordings without transcripts or manifests to utterances: which are heard together, and who speaks when."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

from autolex.compute.jobs import Jobs
from autolex.corpus.audio import read_samples
from autolex.features.dataset import Dataset, Utterance
from autolex.features.diarisation import find_speakers
from autolex.features.frontend import FrontEnd
from autolex.features.layers import Layers
from autolex.features.recordings import LONGEST_WHOLE, Excerpt, Piece
from autolex.features.turns import normalised
from autolex.features.voices import VoiceConfig, find_voices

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
    voice: str  # that is adapted to. Empty where there is only one
    piece: Piece
    speaker: str = ""  # as a transcript names them
    scope: Excerpt | None = None  # the recording in which that name holds, if not in all that are heard together

    def times(self, start: int, end: int) -> tuple[float, float]:
        frames = self.piece.frames
        return self.excerpt.time(int(frames[start])), self.excerpt.time(int(frames[end - 1]) + 1)


def turns_of(
    places: Sequence[tuple[Excerpt, Piece]], front_end: FrontEnd, config: VoiceConfig, jobs: Jobs
) -> list[Turn]:
    """Of the pieces of recordings that are heard together. A long one is cut where its speaker changes."""
    recordings = defaultdict(list)
    for excerpt, piece in places:
        recordings[excerpt].append(piece)

    def turns_in(excerpt: Excerpt) -> list[Turn]:
        pieces = recordings[excerpt]
        if excerpt.duration <= LONGEST_WHOLE and not (config.speakers and len(recordings) == 1):
            return [Turn(excerpt, "", piece) for piece in pieces]
        found = list(chain.from_iterable(find_speakers(pieces, front_end, config)))
        labels = _labels([speaker for speaker, _ in found])
        return [Turn(excerpt, own, piece, own, excerpt) for own, (_, piece) in zip(labels, found, strict=True)]

    within = list(chain.from_iterable(jobs.map(turns_in, recordings)))
    if len(recordings) == 1:
        return within
    across = turns_by_voice([(turn.excerpt, turn.piece) for turn in within], front_end, config, jobs)
    return [
        own._replace(voice=other.voice) if own.speaker else other for own, other in zip(within, across, strict=True)
    ]


def turns_by_voice(
    places: Sequence[tuple[Excerpt, Piece]], front_end: FrontEnd, config: VoiceConfig, jobs: Jobs
) -> list[Turn]:
    """Each piece is one speaker's."""
    voices = find_voices([piece.speech_features for _, piece in places], front_end.config, config, jobs)
    labels = _labels(voices.tolist())
    return [Turn(excerpt, label, piece, label) for (excerpt, piece), label in zip(places, labels, strict=True)]


def _labels(numbers: Sequence[int]) -> list[str]:
    return [f"voice {number + 1}" for number in numbers] if any(numbers) else [""] * len(numbers)


def as_utterances(
    turns: Sequence[Turn],
    front_end: FrontEnd,
    layers: Layers | None,
    jobs: Jobs,
    encoded: Callable[[int], None] = lambda _: None,
) -> Dataset:
    """With plain features, and a speech model's ``layers`` if any are wanted. An id is the turn's place.

    ``encoded`` is told the frames of each utterance that has got its layers.
    """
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

    done = []
    for utterance in jobs.map(with_layers, utterances):
        encoded(utterance.num_frames)
        done.append(utterance)
    return Dataset(done)
