"""Audio with its transcript beside it: plain text for the whole file, or tiers of intervals."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.corpus.findings import Entry, Findings
from autolex.corpus.folders import is_audio
from autolex.corpus.sets import AUDIO_SUFFIXES
from autolex.corpus.sources.drafts import Drafts
from autolex.corpus.sources.eaf import read_eaf
from autolex.corpus.sources.lists import note_unread_lists
from autolex.corpus.sources.speaker_tiers import is_anonymous, speaker_at, speaker_tier
from autolex.corpus.sources.text import SUBTITLE_SUFFIXES, read_text_file
from autolex.corpus.sources.textgrid import read_textgrid
from autolex.corpus.sources.tiers import choose_tiers
from autolex.formats.guesses import is_stamped_as_guess
from autolex.formats.transcript import Tier

_SUFFIXES = (".eaf", ".textgrid", ".lab", ".txt", *SUBTITLE_SUFFIXES)  # where a recording has several, the first counts
_NOT_TRANSCRIPTS = re.compile(r"readme|licen[cs]e|copying|citation|change(s|log)|lexicon|dict|speakers", re.IGNORECASE)
_NO_SPEECH = re.compile(r"sil|spn?|pau|%ignore%|%junk%", re.IGNORECASE)  # what aligners and SayMore put in an interval
_FORMATS = {".cha": "CHAT", ".trs": "Transcriber", ".exb": "EXMARaLDA", ".tbt": "Toolbox", ".flextext": "FLEx"}


def is_transcript(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def audio_beside(path: Path) -> Path | None:
    """The recording that has a transcript's name."""
    files = [file for file in sorted(path.parent.iterdir()) if is_audio(file) and _stem(file) == _stem(path)]
    return min(files, key=lambda file: AUDIO_SUFFIXES.index(file.suffix.lower()), default=None)


def read_one(path: Path, found: Findings) -> None:
    """One recording, named by its audio or by its transcript."""
    siblings = [file for file in sorted(path.parent.iterdir()) if _stem(file) == _stem(path)]
    kind = is_audio if is_audio(path) else is_transcript
    read_folder(path.parent, [path, *(file for file in siblings if not kind(file))], found, None, selective=False)


def read_folder(root: Path, files: list[Path], found: Findings, set: str | None, selective: bool) -> None:
    """The folder below ``root`` names the speaker. With ``selective``, lists chose among the audio on purpose."""
    by_stem = defaultdict(list)
    for file in files:
        by_stem[_stem(file)].append(file)
    alone = []
    for stem, own in by_stem.items():
        audio = list(filter(is_audio, own))
        transcripts = _transcripts(own, found)
        if not transcripts:
            alone += [(audio[0], own)] if audio else []
            continue
        transcript = _preferred(transcripts, _SUFFIXES, found)
        folders = stem.relative_to(_composed(root)).parts
        speaker = folders[0] if len(folders) > 1 else ""
        name = "-".join(folders[1:]) if len(folders) > 1 else stem.name
        with found.reading(transcript):
            recording = _preferred(audio, AUDIO_SUFFIXES, found) if audio else None
            content, recording = _content(transcript, recording, found)
            if recording:
                whole = Entry(
                    transcript, "", recording, name, speaker, "", set, is_guess=is_stamped_as_guess(transcript)
                )
                _add_entries(whole, content, found)
            elif not _NOT_TRANSCRIPTS.match(transcript.name):
                raise AutolexError(f"there is no audio file beside this transcript{_unread(own, 'audio')}")
    alone = [(file, own) for file, own in alone if not _is_claimed(own, found)]
    if selective and alone:
        found.note(root, f"audio files that are in none of the lists that are read: {len(alone)}")
        return
    without_audio = [file for own in by_stem.values() if not any(map(is_audio, own)) for file in own]
    note_unread_lists(without_audio, [audio for audio, _ in alone], found)
    for file, own in alone:
        found.lose(file, f"there is no transcript {file.stem}.txt beside it, and no list has it{_unread(own, 'text')}")


def _is_claimed(files: list[Path], found: Findings) -> bool:
    return any(file.resolve() in found.claimed for file in files if is_audio(file))


def _transcripts(files: list[Path], found: Findings) -> list[Path]:
    """Of the files with one stem. Subtitles count only for a recording that has nothing else."""
    transcripts = list(filter(is_transcript, files))
    proper = [file for file in transcripts if file.suffix.lower() not in SUBTITLE_SUFFIXES]
    return proper if proper or _is_claimed(files, found) or not any(map(is_audio, files)) else transcripts


def _unread(files: list[Path], kind: str) -> str:
    others = [file.name for file in files if not is_audio(file) and not is_transcript(file)]
    named = (
        f"{name} ({_FORMATS[suffix]})" if (suffix := Path(name).suffix.lower()) in _FORMATS else name for name in others
    )
    return f"; {some(named)} is not in a form of {kind} that is read" if others else ""


def _composed(path: Path) -> Path:
    return Path(unicodedata.normalize("NFC", str(path)))


def _stem(path: Path) -> Path:
    """What a recording and its transcript share. ``x.wav.txt`` goes with ``x.wav`` too."""
    stem = path.with_suffix("")
    if path.suffix.lower() in SUBTITLE_SUFFIXES and re.fullmatch(r"\.[a-z]{2,3}(-\w+)?", stem.suffix):  # a language
        return _composed(stem.with_suffix(""))
    return _composed(stem.with_suffix("") if is_transcript(path) and is_audio(stem) else stem)


def _preferred(files: list[Path], suffixes: tuple[str, ...], found: Findings) -> Path:
    first, *others = sorted(files, key=lambda file: (*suffixes, file.suffix.lower()).index(file.suffix.lower()))
    for other in others:
        found.note(other, f"{first.name} is read in its place")
    return first


def _content(path: Path, audio: Path | None, found: Findings) -> tuple[str | list[Tier], Path | None]:
    """The text or the tiers, and the audio, which an ELAN file may link."""
    if path.suffix.lower() == ".eaf":
        return read_eaf(path, audio, found)
    if path.suffix.lower() == ".textgrid":
        return read_textgrid(path, found, audio), audio
    return read_text_file(path, found) if audio else "", audio


def _add_entries(whole: Entry, content: str | list[Tier], found: Findings) -> None:
    if isinstance(content, str):
        found.entries.append(replace(whole, text=content))
        return
    path = whole.file
    marks = []
    found.claimed.add(whole.audio.resolve())
    found.tiers[path] = content
    unnamed = content and not any(tier.name for tier in content) and path.suffix.lower() != ".textgrid"
    drafts = Drafts.of(content, found.orthography)
    names = speaker_tier(drafts.tiers, found.options.tier)
    spoken = [tier for tier in drafts.tiers if tier is not names]
    chosen = content if unnamed else choose_tiers(spoken, path, found, drafts.names)
    for tier in chosen:
        usual = tier.speaker or (whole.speaker if len(chosen) == 1 or unnamed else "") or tier.name
        usual = f"{whole.audio.stem}-{usual}" if tier.name in drafts.names and usual.startswith("voice ") else usual
        for text in tier.untimed:
            found.lose(path, f"the annotation {text[:40]!r} has no times", f"tier {tier.name}")
        for start, end, text in tier.intervals:
            place = f"tier {tier.name} at {start:g} s" if tier.name else f"at {start:g} s"
            name = f"{whole.name}-{round(start * 1000):08d}"
            if _NO_SPEECH.fullmatch(text.strip()):
                marks.append(text.strip())
                continue
            label = speaker_at(names, start, end) if names and (len(chosen) == 1 or not tier.speaker) else ""
            speaker = f"{whole.audio.stem}-{label}" if is_anonymous(label) else label or usual
            is_guess = whole.is_guess or drafts.is_guess(start, end, text)
            found.entries.append(
                Entry(path, place, whole.audio, name, speaker, text, whole.set, start, end, None, is_guess)
            )
    if marks:
        found.note(path, f"intervals that hold only {some(dict.fromkeys(marks))} are taken as not spoken: {len(marks)}")
