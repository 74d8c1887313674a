"""Which utterance of a corpus each word of another recogniser's hypotheses belongs to."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePath

from autolex.base.errors import AutolexError, some
from autolex.corpus.checks import Segment
from autolex.formats.hypotheses import Heard
from autolex.lang.orthography import Orthography
from autolex.scoring.sclite import aligned_words

log = logging.getLogger(__name__)
_CHANNELS = {"1": 0, "A": 0, "2": 1, "B": 1}


def by_utterance(
    heard: Sequence[Heard], segments: Sequence[Segment], orthography: Orthography, source: Path
) -> dict[str, list[str]]:
    """By the segments' ids, with the words normalised as the transcripts are."""
    index = _Names(segments, source)
    hypotheses: dict[str, list[str]] = defaultdict(list)
    claimed: dict[str, str] = {}
    unknown = []
    for own in heard:
        named = index.find(own.name)
        words = orthography.words(own.text)
        if not named:
            unknown.append(own.name)
        elif claimed.setdefault(named[0].id, own.name) != own.name:
            raise AutolexError(f"{source}: both {claimed[named[0].id]} and {own.name} stand for {named[0].audio}")
        elif own.middle is not None:
            hypotheses[_at_time(named, own.middle, own.channel).id] += words
        else:
            hypotheses.update(_shared_out(words, named))
    if not hypotheses:
        example = f"{segments[0].entry.name} or {segments[0].audio.name}"
        raise AutolexError(f"{source}: its names, such as {unknown[0]!r}, are not the corpus's, such as {example}")
    if unknown:
        log.warning("%s: not scored, as they are not among the transcripts: %s", source, some(dict.fromkeys(unknown)))
    return dict(hypotheses)


class _Names:
    """A name is an utterance's id, or the end of a recording's path, with its suffix or without."""

    def __init__(self, segments: Sequence[Segment], source: Path) -> None:
        self.source = source
        self.utterances = defaultdict(list)
        self.recordings = defaultdict(list)
        for segment in sorted(segments, key=lambda segment: segment.start):
            for name in {segment.id, segment.entry.name}:
                self.utterances[name].append(segment)
            self.recordings[segment.audio.absolute()].append(segment)
        self.endings = defaultdict(set)
        for audio in self.recordings:
            for parts in (audio.parts, audio.with_suffix("").parts):
                for first in range(len(parts)):
                    self.endings[parts[first:]].add(audio)

    def find(self, name: str) -> list[Segment]:
        """One utterance, or all of a recording in the order of time, or none."""
        parts = tuple(part for part in PurePath(name.replace("\\", "/")).parts if part != "..")
        found = self.endings.get(parts, set())
        if len(found) == 1:
            return self.recordings[next(iter(found))]
        named = self.utterances.get(name, [])
        if len(named) > 1 or (found and not named):
            paths = sorted(map(str, found or (segment.audio for segment in named)))
            raise AutolexError(f"{self.source}: {name} could be any of {some(paths, 3)}; give it more of its path")
        return named


def _at_time(segments: Sequence[Segment], middle: float, channel: str) -> Segment:
    """As sclite has it: the first that ends after the word's middle, or else the last."""
    own = [segment for segment in segments if _CHANNELS.get(channel.upper()) in segment.channels] or segments
    return next((segment for segment in own if middle < segment.start + segment.duration), own[-1])


def _shared_out(words: list[str], segments: Sequence[Segment]) -> dict[str, list[str]]:
    """Words without times go where the best alignment with the whole recording's transcript has them."""
    owners = iter([segment.id for segment in segments for _ in segment.words])
    shares: dict[str, list[str]] = {segment.id: [] for segment in segments}
    owner = segments[0].id
    for said, heard in aligned_words([word for segment in segments for word in segment.words], words):
        owner = next(owners) if said else owner
        shares[owner] += [heard] if heard else []
    return shares
