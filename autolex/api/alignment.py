"""From a corpus to the times of its words and units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from autolex.alignment.aligner import CAREFUL_BEAMS, Aligner
from autolex.alignment.mismatch import Fit, poor_fits
from autolex.alignment.timing import Timed, Timing, time_utterances
from autolex.api.paths import PathLike
from autolex.api.running import open_model, running
from autolex.base.config import defaults
from autolex.base.progress import progress
from autolex.corpus import checks
from autolex.corpus.findings import Findings, warn_of_problems
from autolex.corpus.reader import Corpus, ReaderOptions, read_corpus
from autolex.corpus.sources.eaf import read_elan_file
from autolex.features.dataset import Dataset
from autolex.features.voices import VoiceConfig
from autolex.formats.transcript import Interval, Segment, Tier, Transcript
from autolex.lang.text import unclear_mark
from autolex.pipeline.new_words import ready_to_align
from autolex.pipeline.utterances import READING, Mismatch, Part, PartReader

_BATCH = 600  # seconds of whole speakers that are held at a time
_SPEAKER = 3600  # and of one speaker


@dataclass(frozen=True)
class AlignedCorpus:
    """A transcript for each recording, and the doubtful utterances. Those that can be aligned at all are in both."""

    transcripts: tuple[Transcript, ...]
    mismatches: tuple[Mismatch, ...]


def align(
    model: PathLike, corpus: PathLike, *, options: ReaderOptions | None = None, nj: int | None = None
) -> AlignedCorpus:
    """Align every set of a corpus. A transcript may be that of a whole long recording, and may have new words."""
    loaded = open_model(model)
    options = options or ReaderOptions()
    found = read_corpus(Path(corpus), options, loaded.orthography, with_guesses=True)
    warn_of_problems(found.problems)
    segments = [segment for part in found.segments.values() for segment in part]
    loaded = loaded.with_dictionary_words(word for segment in segments for word in segment.words)
    aligned: dict[Path, list[Segment]] = {segment.audio: [] for segment in segments}
    fits: dict[str, Fit] = {}
    places: dict[str, Mismatch] = {}  # with no reason, for those that are aligned
    with running(nj) as runtime, progress("Aligning", sum(segment.duration for segment in segments)) as bar:
        voices = None if len({segment.speaker for segment in segments}) > 1 else defaults(VoiceConfig, "voices")
        reader = PartReader(loaded.front_end, runtime, bar, found.orthography, voices)
        for batch in _batches(segments):
            if parts := list(reader.parts(reader.read(batch), loaded.aligner.unadapted)):
                plain = Dataset(part.utterance for part in parts)
                system, data = ready_to_align(loaded, plain, runtime)
                aligner = Aligner(system, runtime, CAREFUL_BEAMS)
                timings = time_utterances(loaded, aligner, data, plain)
                fits.update({id: timing.fit for id, timing in timings.items()})
                for part in parts:
                    timing = timings.get(part.utterance.id)
                    reason = _doubt(part, timing) if timing else aligner.why_skipped(part.utterance)
                    places[part.utterance.id] = part.mismatch(reason)
                    if timing and part.words:
                        aligned[part.segment.audio].append(_segment(part, timing))
            bar.advance((1 - READING) * sum(segment.duration for segment in batch))
    for id, reason in poor_fits(fits).items():
        places[id] = replace(places[id], reason="; ".join(filter(None, [reason, places[id].reason])))
    mismatches = [*reader.mismatches, *(place for place in places.values() if place.reason)]
    by_audio = defaultdict(list)
    for segment in segments:
        by_audio[segment.audio].append(segment)
    return AlignedCorpus(
        tuple(_transcript(by_audio[audio], aligned[audio], found, options) for audio in sorted(aligned)),
        tuple(sorted(mismatches, key=lambda mismatch: (mismatch.audio, mismatch.start))),
    )


def _doubt(part: Part, timing: Timing) -> str:
    """Empty unless there is speech without words: by ear, or by a mark in the text."""
    if timing.garbage:
        times = ", ".join("{:.2f} to {:.2f} s".format(*part.times(*stretch)) for stretch in timing.garbage)
        return f"there is speech that the transcript does not have, at {times}"
    mark = unclear_mark(part.segment.entry.text) if part.words == part.segment.words else ""
    return f"{mark} stands for speech, which goes to the words beside it" if mark else ""


def _transcript(
    read: list[checks.Segment], aligned: list[Segment], corpus: Corpus, options: ReaderOptions
) -> Transcript:
    """With all tiers of the files that it was read from, and the text of any other source as it was typed."""
    files = list(dict.fromkeys(own.entry.file for own in read))
    given = [tier for file in files for tier in corpus.tiers.get(file, ())]
    typed = defaultdict(list)
    for own in (own for own in read if own.entry.file not in corpus.tiers):
        typed[own.speaker].append((own.start, own.start + own.duration, own.entry.text.strip()))
    given += [Tier("", intervals, speaker if len(typed) > 1 else "") for speaker, intervals in typed.items()]
    segments = tuple(sorted(aligned, key=lambda segment: segment.start))
    audio = read[0].audio
    is_elan = len(files) == 1 and files[0].suffix.lower() == ".eaf"
    elan_file = read_elan_file(files[0], audio, Findings(options)) if is_elan else None
    return Transcript(audio, round(read[0].info.duration, 6), segments, given=tuple(given), elan_file=elan_file)


def _batches(segments: list[checks.Segment]) -> Iterator[list[checks.Segment]]:
    batch: list[checks.Segment] = []
    seconds = 0.0
    for segment in sorted(segments, key=lambda segment: segment.speaker):
        if batch and seconds + segment.duration > (_SPEAKER if segment.speaker == batch[-1].speaker else _BATCH):
            yield batch
            batch = []
            seconds = 0.0
        batch.append(segment)
        seconds += segment.duration
    yield batch


def _segment(part: Part, timing: Timing) -> Segment:
    def interval(label: str, timed: Timed) -> Interval:
        return Interval(label, *part.times(timed.start, timed.end), score=timed.score)

    words = tuple(map(interval, part.words, timing.words))
    units = tuple(interval(unit.label, unit) for unit in timing.units)
    first, *others = part.segment.channels
    return Segment(part.segment.speaker, words, units, separator=part.separator, channel=1 if others else first + 1)
