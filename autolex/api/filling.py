"""Drafts in a user's own ELAN files and TextGrids: filling their blanks, and new files in the image of one."""

import copy
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from autolex.api.additions import Additions
from autolex.api.graph_cache import open_decoder
from autolex.api.paths import PathLike
from autolex.api.running import running
from autolex.api.transcriber import Transcriber, Wanted
from autolex.base.config import defaults
from autolex.base.errors import AutolexError, some
from autolex.base.progress import progress
from autolex.corpus.audio import audio_info
from autolex.corpus.documents import open_document
from autolex.corpus.sources.tiers import named_tiers
from autolex.features.recordings import Excerpt
from autolex.features.speech import Turn, turns_by_voice
from autolex.features.voices import VoiceConfig
from autolex.formats.documents import Blank, Document
from autolex.formats.guesses import guessed_tier
from autolex.formats.transcript import Interval, Segment, Transcript
from autolex.model.model import Model

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Form:
    """A user's file with blanks to fill."""

    path: Path
    document: Document
    audio: Path
    blanks: dict[Blank, Excerpt]

    @classmethod
    def read(cls, path: Path, tier: str | None, encoding: str | None) -> "Form":
        document, audio = open_document(path, encoding)
        if audio is None:
            raise AutolexError(f"{path}: there is no audio file of the same name beside it")
        tiers = _speech_tiers(document, tier, path)
        try:
            blanks = document.blanks(tiers)
        except AutolexError as error:
            raise AutolexError(f"{path}: {error}") from error
        return cls(path, document, audio, excerpts_of(blanks, audio))


def excerpts_of(blanks: Sequence[Blank], audio: Path) -> dict[Blank, Excerpt]:
    """Of those that lie within the recording, as far as they do."""
    duration = audio_info(audio).duration
    spans = {blank: (max(blank.start, 0.0), min(blank.end, duration)) for blank in blanks}
    return {blank: Excerpt(audio, start, end - start) for blank, (start, end) in spans.items() if end - start > 0.02}


def fill_each(
    model: PathLike, forms: Sequence[Form], typed: bool, nj: int | None, additions: Additions
) -> Iterator[Form | AutolexError]:
    """Each, once its document is filled. The text is ``typed`` in the style of the training text, or else plain."""
    seconds = sum(excerpt.duration for form in forms for excerpt in form.blanks.values())
    with running(nj) as runtime, progress("Transcribing", seconds) as bar:
        transcriber = Transcriber(open_decoder(model, runtime, additions), Wanted(confidences=False), bar)
        for form in forms:
            try:
                heard = heard_in(form.blanks, transcriber)
                for blank, segments in heard.items():
                    lines = [_line(segment, typed) for segment in segments]
                    form.document.fill(blank, one_line(segments, transcriber.model, typed), lines)
            except AutolexError as error:
                yield AutolexError(f"{form.path}: {error}")
                continue
            log.info("%s: empty annotations: %d; filled: %d", form.path, len(form.blanks), len(heard))
            yield form


def heard_in(blanks: dict[Blank, Excerpt], transcriber: Transcriber) -> dict[Blank, list[Segment]]:
    """For those in which there are words. Each of several tiers is a speaker, and one alone may have many."""
    excerpts = list(dict.fromkeys(blanks.values()))
    places = []
    for excerpt, pieces in zip(excerpts, transcriber.jobs.map(transcriber.read, excerpts), strict=True):
        if isinstance(pieces, AutolexError):
            raise pieces
        places += [(excerpt, piece) for piece in pieces]
    tiers = {excerpt: str(blank.tier) for blank, excerpt in blanks.items()}
    if len(set(tiers.values())) > 1:
        turns = [Turn(excerpt, tiers[excerpt], piece) for excerpt, piece in places]
    else:
        turns = turns_by_voice(places, transcriber.model.front_end, defaults(VoiceConfig, "voices"), transcriber.jobs)
    segments = transcriber.segments(turns)
    return {blank: segments[excerpt] for blank, excerpt in blanks.items() if segments[excerpt]}


def one_line(segments: Sequence[Segment], model: Model, typed: bool) -> str:
    words = [word.label for segment in segments for word in segment.words]
    return model.orthography.text(model.style.typed(words) if typed else words)


def _line(segment: Segment, typed: bool) -> Interval:
    return Interval(segment.typed_text if typed else segment.text, segment.start, segment.end)


@dataclass(frozen=True, eq=False)
class Template:
    document: Document
    tiers: list[int]  # one for each speaker

    @classmethod
    def read(cls, path: Path, tier: str | None, encoding: str | None) -> "Template":
        document, _ = open_document(path, encoding, with_audio=False)
        return cls(document, _speech_tiers(document, tier, path))

    def text(self, transcript: Transcript, folder: Path) -> str:
        """A speaker who is known by name gets that participant's tier. The others get the rest, in order."""
        document = copy.deepcopy(self.document)
        document.clear(transcript.duration)
        tiers = document.tiers
        speakers = list(dict.fromkeys(segment.speaker for segment in transcript.segments))
        by_name = {_key(name): place for place in self.tiers for name in (tiers[place].name, tiers[place].speaker)}
        places = {speaker: by_name[_key(speaker)] for speaker in speakers if speaker and _key(speaker) in by_name}
        free = [place for place in self.tiers if place not in places.values()] or self.tiers
        for number, speaker in enumerate([speaker for speaker in speakers if speaker not in places]):
            places[speaker] = free[min(number, len(free) - 1)]
        for segment in transcript.segments:
            document.add_line(places[segment.speaker], _line(segment, typed=True))
        return document.text(transcript.audio, folder)


def _key(name: str) -> str:
    """A speaker's id has ``_`` for a blank."""
    return "_".join(name.casefold().split())


def _speech_tiers(document: Document, wanted: str | None, path: Path) -> list[int]:
    """Those that ``--tier`` names, or that were filled before, or the only one that depends on no other."""
    tiers = document.tiers
    filled = {guessed_tier(tier.name) for tier in tiers}
    names = some((repr(tier.name) for tier in tiers if guessed_tier(tier.name) is None), 20)
    if wanted:
        chosen = named_tiers(tiers, wanted)
        if unknown := [repr(name.strip()) for name in wanted.split(",") if chosen and not named_tiers(tiers, name)]:
            log.warning("%s: no tier matches %s of --tier", path, some(unknown))
        if not chosen:
            raise AutolexError(f"{path}: no tier matches --tier {wanted!r}; the file has {names or 'none'}")
        return chosen
    if again := [place for place, tier in enumerate(tiers) if tier.name in filled]:
        return again
    if len(tiers) != 1 or not document.independent_tiers():
        raise AutolexError(f"{path}: name the tiers that are to get the speech with --tier; it has {names or 'none'}")
    return [0]
