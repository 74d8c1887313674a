"""From what the sources state to utterances that can be used: words, times inside the audio, and ids."""

import contextlib
import html
import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from autolex.base.errors import AutolexError
from autolex.corpus import limits
from autolex.corpus.audio import AudioInfo, decode_whole, refuse_cancelling, to_samples
from autolex.corpus.channels import with_own_channels
from autolex.corpus.findings import Entry, Findings
from autolex.corpus.sets import SETS
from autolex.lang.ngram import END, START
from autolex.lang.orthography import Orthography
from autolex.lang.text import spell, without_notes
from autolex.lang.unspaced import count_tokens, with_blanks

OVERSHOOT = 0.1  # seconds by which an interval may pass its audio's end, as rounding and MP3 decoders cause
_STEP = 64  # samples that share one level
_FRAMES_A_SECOND = 100


@dataclass(frozen=True)
class Segment:
    """A checked utterance."""

    id: str
    recording_id: str
    speaker: str
    words: tuple[str, ...]
    audio: Path
    info: AudioInfo
    start: float
    duration: float
    channels: tuple[int, ...]
    entry: Entry

    @property
    def too_short(self) -> bool:
        """No model can give each letter a frame."""
        return self.duration * _FRAMES_A_SECOND < sum(len(spell(word)) for word in self.words)


def check_entries(found: Findings) -> dict[str, list[Segment]]:
    """The usable utterances of each set, in the order of their ids. What is wrong with the rest goes to ``found``."""
    by_audio = defaultdict(list)
    for entry in found.entries:
        by_audio[entry.audio.resolve()].append(entry)
    segments = []
    for entries in tqdm(by_audio.values(), "Checking audio", unit="file", disable=None, leave=False):
        audio = entries[0].audio
        with found.reading(audio):
            info, peaks = _listen(audio, found)
            usable = []
            sounding = peaks > 0
            for entry in with_own_channels(entries, peaks**2, info.sampling_rate / _STEP, found):
                with found.reading(entry.file, entry.place):
                    usable.append(_segment(entry, info, sounding, found))
            segments += _distinct(usable, found)
    sets: dict[str, list[Segment]] = {"train": []}
    for segment in _named(segments):
        sets.setdefault(segment.entry.set or "train", []).append(segment)
    return {name: sets[name] for name in SETS if name in sets}


def _listen(audio: Path, found: Findings) -> tuple[AudioInfo, np.ndarray]:
    """Decode the whole file. Also returns (steps, channels): the peak of each step."""
    try:
        str(audio.absolute()).encode()
    except UnicodeEncodeError:
        raise AutolexError(f"{audio}: the path is not valid UTF-8; rename it") from None
    steps = []
    levels = np.zeros(2)  # of the channels, and of their mean

    def hear(block: np.ndarray) -> None:
        sizes = np.abs(block)
        steps.append(np.maximum.reduceat(sizes, np.arange(0, len(block), _STEP)))
        if not np.isfinite(steps[-1]).all():
            raise AutolexError(f"{audio}: holds samples that are not numbers")
        if block.shape[1] > 1:
            levels[:] += sizes.sum() / block.shape[1], np.abs(block.mean(axis=1)).sum()

    info = decode_whole(audio, hear)
    if info.sampling_rate < limits.LOWEST_RATE:
        raise AutolexError(f"{audio}: sampled at {info.sampling_rate} Hz, below the limit of {limits.LOWEST_RATE}")
    refuse_cancelling(audio, *levels)
    peaks = np.concatenate(steps)
    peak = float(peaks.max())
    if peak > 4:
        found.note(audio, f"samples reach {peak:g}, where full scale is 1")
    return info, peaks


def _segment(entry: Entry, info: AudioInfo, sounding: np.ndarray, found: Findings) -> Segment:
    words = _words(entry, found)
    end = info.duration if entry.end is None else entry.end
    if end > info.duration + OVERSHOOT or entry.start >= info.duration:
        raise AutolexError(
            f"{entry.start:g} to {end:g} s is past the end of {entry.audio.name}, which lasts {info.duration:g} s"
        )
    rate = info.sampling_rate
    first = to_samples(entry.start, rate)
    last = min(to_samples(end, rate), info.num_samples)
    if not 0 <= first < last:
        raise AutolexError(f"{entry.start:g} to {end:g} s is not an interval of {entry.audio.name}")
    if end > info.duration + 0.01:
        found.note(entry.file, f"{end:g} s is just past the audio's end, so it is cut there", entry.place)
    channels = entry.channels or tuple(range(info.channels))
    if not all(0 <= channel < info.channels for channel in channels):
        raise AutolexError(f"{entry.audio.name} has no channel {max(channels)}, counting from 0")
    speaker = _token(entry.speaker) or entry.set or "speaker"
    segment = Segment("", "", speaker, words, entry.audio, info, first / rate, (last - first) / rate, channels, entry)
    if words and not segment.too_short and not sounding[first // _STEP : (last - 1) // _STEP + 1, channels].any():
        raise AutolexError(f"{entry.audio.name} is digital silence where these words should be")
    return segment


def _words(entry: Entry, found: Findings) -> tuple[str, ...]:
    text = entry.text
    if not text.strip():
        raise AutolexError("the transcript is empty; write [silence] if nothing is said")
    _check_length(text, found.orthography)
    for char in sorted(set(text)):
        if char == "\ufffd" or (unicodedata.category(char) in ("Cc", "Cs") and char not in "\t\n\r\v\f"):
            raise AutolexError(f"the transcript holds U+{ord(char):04X}, a sign of a wrong encoding")
    with contextlib.suppress(UnicodeError):
        if (meant := text.encode("cp1252").decode()) != text:
            found.note(entry.file, f"this may be {meant.strip()[:40]!r}, saved in a wrong encoding", entry.place)
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text)  # left by copying from a web page
    reading = found.orthography.read(text)
    if not reading.words and without_notes(text) == text:
        raise AutolexError(f"the transcript {text.strip()[:40]!r} has no word; write [silence] if nothing is said")
    for word in reading.words:
        if word in (START, END):
            raise AutolexError(f"the word {word} is reserved for language models")
    limits.refuse_long_words(reading.words)
    for doubt in reading.doubts:
        found.note(entry.file, doubt, entry.place)
    return tuple(reading.words)


def _check_length(text: str, orthography: Orthography) -> None:
    if orthography.find_tokens and count_tokens(text):
        if len(text) > limits.TRANSCRIPT_BYTES or len(with_blanks(text).split()) > limits.TRANSCRIPT_TOKENS:
            limit = f"{limits.TRANSCRIPT_TOKENS:,} signs or syllables"
            raise AutolexError(f"the transcript is longer than the limit of {limit}")
    elif len(text) > limits.TRANSCRIPT_BYTES or len(orthography.folded(text).split()) > limits.TRANSCRIPT_WORDS:
        raise AutolexError(f"the transcript is longer than the limit of {limits.TRANSCRIPT_WORDS:,} words")


def _distinct(segments: list[Segment], found: Findings) -> list[Segment]:
    """Of one recording: speech that is listed twice is used once, and in test or dev sooner than in training."""
    groups = defaultdict(list)
    for segment in sorted(segments, key=lambda s: -SETS.index(s.entry.set or "train")):
        groups[segment.start, segment.duration, segment.channels].append(segment)
    kept = []
    for first, *others in groups.values():
        where = f"{first.entry.file} {first.entry.place}".strip()
        same_set = [other for other in others if other.entry.set == first.entry.set]
        if any(other.words != first.words for other in same_set):
            for other in same_set:
                cause = f"{where} has a transcript of the same speech, and they differ, so none is used"
                found.lose(other.entry.file, cause, other.entry.place)
            continue
        for other in others:
            found.note(other.entry.file, f"the same speech is in {where}, and is used only there", other.entry.place)
        kept.append(first)
    ends: dict[tuple[int, ...], float] = {}
    for segment in sorted(kept, key=lambda s: s.start):
        if segment.start < ends.get(segment.channels, 0) - OVERSHOOT:
            found.note(segment.entry.file, "overlaps an earlier utterance", segment.entry.place)
        ends[segment.channels] = max(ends.get(segment.channels, 0), segment.start + segment.duration)
    return kept


def _named(segments: list[Segment]) -> list[Segment]:
    """An id is the set, the speaker and the name, so that order does not depend on the form of the source."""
    uses: Counter[str] = Counter()
    recordings: dict[Path, str] = {}
    named = []
    for segment in segments:
        speaker = _token(segment.entry.speaker)
        name = _token(segment.entry.name)
        parts = [segment.entry.set, speaker, name.removeprefix(f"{speaker}-") if speaker else name]
        id = wanted = "-".join(filter(None, parts))
        while uses[id]:
            uses[wanted] += 1
            id = f"{wanted}~{uses[wanted]}"
        uses[id] += 1
        named.append(replace(segment, id=id, recording_id=recordings.setdefault(segment.audio, id)))
    return sorted(named, key=lambda segment: segment.id)


def _token(name: str) -> str:
    """Composed, since macOS decomposes file names, and without blanks."""
    return "_".join(unicodedata.normalize("NFC", name).split())
