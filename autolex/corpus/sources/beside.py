"""Audio with its transcript beside it: plain text for the whole file, or tiers of intervals."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.corpus import limits
from autolex.corpus.findings import Entry, Findings
from autolex.corpus.folders import is_audio
from autolex.corpus.sets import AUDIO_SUFFIXES
from autolex.corpus.sources.eaf import read_eaf
from autolex.corpus.sources.textgrid import read_textgrid
from autolex.corpus.sources.tiers import choose_tiers

_SUFFIXES = (".eaf", ".textgrid", ".lab", ".txt")  # where a recording has several, the first counts
_NOT_TRANSCRIPTS = re.compile(r"readme|licen[cs]e|copying|citation|change(s|log)|lexicon|dict|speakers", re.IGNORECASE)
_TIMED_LINE = re.compile(r"\s*\d+[.,]?\d*\s+\d+[.,]?\d*\s+\S")
_SUBTITLE_OR_TIMIT = re.compile(r"\d\d:\d\d[.,]\d+ --> |\A\s*0 \d{4,} ")


def is_transcript(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def read_one(path: Path, found: Findings) -> None:
    """One recording, named by its audio or by its transcript."""
    siblings = [file for file in sorted(path.parent.iterdir()) if _stem(file) == _stem(path)]
    kind = is_audio if is_audio(path) else is_transcript
    read_folder(path.parent, [path, *(file for file in siblings if not kind(file))], found, None, selective=False)


def read_folder(root: Path, files: list[Path], found: Findings, set: str | None, selective: bool) -> None:
    """The folder below ``root`` names the speaker. With ``selective``, lists chose among the audio on purpose."""
    audio, transcripts = defaultdict(list), defaultdict(list)
    for file in files:
        if is_audio(file):
            audio[_stem(file)].append(file)
        elif is_transcript(file):
            transcripts[_stem(file)].append(file)
    for stem, candidates in transcripts.items():
        transcript = _preferred(candidates, _SUFFIXES, found)
        recording = _preferred(audio.pop(stem), AUDIO_SUFFIXES, found) if stem in audio else None
        folders = stem.relative_to(_composed(root)).parts
        speaker, name = (folders[0], "-".join(folders[1:])) if len(folders) > 1 else ("", stem.name)
        with found.reading(transcript):
            if transcript.suffix.lower() in (".eaf", ".textgrid"):
                _read_tiers(transcript, recording, speaker, name, set, found)
            elif recording:
                found.entries.append(Entry(transcript, "", recording, name, speaker, _text(transcript, found), set))
            elif not _NOT_TRANSCRIPTS.match(transcript.name):
                raise AutolexError("there is no audio file beside this transcript")
    alone = [files[0] for files in audio.values() if not any(file.resolve() in found.claimed for file in files)]
    if selective and alone:
        found.note(root, f"audio files that are in none of the lists that are read: {len(alone)}")
        return
    for file in alone:
        found.lose(file, f"there is no transcript {file.stem}.txt beside it, and no list has it")


def _composed(path: Path) -> Path:
    return Path(unicodedata.normalize("NFC", str(path)))


def _stem(path: Path) -> Path:
    """What a recording and its transcript share. ``x.wav.txt`` goes with ``x.wav`` too."""
    stem = path.with_suffix("")
    return _composed(stem.with_suffix("") if is_transcript(path) and is_audio(stem) else stem)


def _preferred(files: list[Path], suffixes: tuple[str, ...], found: Findings) -> Path:
    first, *others = sorted(files, key=lambda file: (*suffixes, file.suffix.lower()).index(file.suffix.lower()))
    for other in others:
        found.note(other, f"{first.name} is read in its place")
    return first


def _text(path: Path, found: Findings) -> str:
    text = found.text(path, limits.TRANSCRIPT_BYTES)
    lines = [line for line in text.split("\n") if line.strip()]
    if text.startswith("{\\rtf"):
        raise AutolexError("this is rich text; save it as plain text")
    if (len(lines) > 1 and all(map(_TIMED_LINE.match, lines))) or _SUBTITLE_OR_TIMIT.search(text):
        raise AutolexError("the lines have times, which would be read as words; keep only the words")
    return text


def _read_tiers(path: Path, audio: Path | None, folder: str, name: str, set: str | None, found: Findings) -> None:
    if path.suffix.lower() == ".eaf":
        tiers, audio = read_eaf(path, audio, found)
    else:
        tiers = read_textgrid(path, found)
    if audio is None:
        raise AutolexError("there is no audio file beside this transcript")
    found.claimed.add(audio.resolve())
    chosen = choose_tiers(tiers, found.options.tier)
    for tier in chosen:
        speaker = tier.speaker or (folder if folder and len(chosen) == 1 else tier.name)
        for text in tier.untimed:
            found.lose(path, f"the annotation {text[:40]!r} has no times", f"tier {tier.name}")
        for start, end, text in tier.intervals:
            place, timed_name = f"tier {tier.name} at {start:g} s", f"{name}-{round(start * 1000):08d}"
            found.entries.append(Entry(path, place, audio, timed_name, speaker, text, set, start, end))
