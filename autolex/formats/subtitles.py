"""Subtitles: SubRip, which is read and written, and WebVTT, which is read."""

import html
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence

from autolex.base.errors import AutolexError
from autolex.formats.tiers import seconds
from autolex.formats.transcript import Interval, Tier, Transcript
from autolex.lang.unspaced import count_signs, join_words

_CUE_SECONDS = 6.0  # the longest that a subtitle stays
_CUE_PAUSE = 0.8  # seconds, which end a subtitle
_CUE_LINE = 42  # characters in each of its two lines
_TAG_START = re.compile(r"[<{]|--(?=>)|\\(?=[A-Za-z])")
_CLOCK = r"((?:\d{1,3}:)?\d{1,2}:\d\d(?:[.,]\d{1,3})?)"
_TIMING = re.compile(rf"[ \t]*{_CLOCK}[ \t]*-->[ \t]*{_CLOCK}(\s.*)?")
_MARKUP = re.compile(
    r"</?(?:[biucv]|font|lang|ruby|\d[\d:.]{4,12})(?:[ \t.][^<>]{0,200})?>|<rt>[^<]{0,200}</rt>|\{\\[^{}]{0,200}\}"
)
_VOICE = re.compile(r"<v(?:\.[^\s<>]{0,200})?[ \t]([^<>]{1,200})>")


def srt(transcript: Transcript) -> str:
    import pysubs2

    subtitles = pysubs2.SSAFile()
    for segment in transcript.segments:
        for cue in _cues(segment.words, segment.separator):
            # SRT has no escapes, so an invisible joiner breaks up what would be taken for a tag.
            text = _TAG_START.sub("\\g<0>\u2060", _in_lines(cue, segment.separator))
            subtitles.append(pysubs2.SSAEvent(round(1000 * cue[0].start), round(1000 * cue[-1].end), text))
    return subtitles.to_string("srt", keep_ssa_tags=True)


def _in_lines(cue: Sequence[Interval], separator: str) -> str:
    """In one line, or else in two that are about as long."""
    words = [word.label for word in cue]
    width = _width(cue, separator)
    if width <= _CUE_LINE or len(cue) == 1:
        return join_words(words, separator)
    middle = min(range(1, len(cue)), key=lambda i: abs(2 * _width(cue[:i], separator) - width))
    return f"{join_words(words[:middle], separator)}\n{join_words(words[middle:], separator)}"


def _width(words: Sequence[Interval], separator: str) -> int:
    """In a text without blanks, a sign such as a Chinese character takes the room of two letters, and a mark none."""
    text = join_words([word.label for word in words], separator)
    if separator == " ":
        return len(text)
    return count_signs(text) + sum(unicodedata.category(char) not in ("Mn", "Cf") for char in text)


def _cues(words: Sequence[Interval], separator: str) -> Iterator[Sequence[Interval]]:
    """Cut at the longest pause, or else in the middle, until each part can be read as one subtitle."""
    pauses = {i: round(words[i].start - words[i - 1].end, 1) for i in range(1, len(words))}
    too_long = words[-1].end - words[0].start > _CUE_SECONDS or _width(words, separator) >= 2 * _CUE_LINE
    if not pauses or not (too_long or max(pauses.values()) >= _CUE_PAUSE):
        yield words
        return
    cut = max(pauses, key=lambda i: (pauses[i], -abs(2 * i - len(words))))
    yield from _cues(words[:cut], separator)
    yield from _cues(words[cut:], separator)


def is_subtitles(text: str) -> bool:
    return text.startswith("WEBVTT") or any(map(_TIMING.fullmatch, text.split("\n", 20)[:20]))


def parse_subtitles(text: str) -> list[Tier]:
    """The cues without their markup, in tiers without names: one for each of WebVTT's voices."""
    lines = text.split("\n")
    voices = defaultdict(list)
    timings = [index for index, line in enumerate(lines) if "-->" in line or re.search(rf"^{_CLOCK} *-+> *\d", line)]
    if not timings:
        raise AutolexError("the subtitles have no cue")
    previous = [""]
    repeats = 0
    for index, following in zip(timings, [*timings[1:], len(lines)], strict=True):
        if not (times := _TIMING.fullmatch(lines[index].rstrip())):
            raise AutolexError(f"line {index + 1}: {lines[index][:60]!r} is not a cue's start and end")
        body = _cue_lines(lines[index + 1 : following], last=following == len(lines))
        said = [plain for line in body if (plain := html.unescape(_MARKUP.sub("", line)).strip())]
        repeats += len(said) > 1 and said[0] == previous[-1]
        if said:
            speakers = set(_VOICE.findall("\n".join(body)))
            previous = said
            speaker = html.unescape(speakers.pop()) if len(speakers) == 1 else ""
            voices[speaker].append((seconds(times[1]), seconds(times[2]), "\n".join(said)))
    if repeats > max(1, len(timings) / 4):
        raise AutolexError("each cue repeats a line of the one before, as rolling captions do; keep each line once")
    return [Tier("", cues, speaker.strip()) for speaker, cues in voices.items()]


def _cue_lines(lines: list[str], last: bool) -> list[str]:
    """Of those up to the next cue's times, before which may stand its number or name, and WebVTT's remarks."""
    first, *blocks = "\n".join(lines).split("\n\n")
    kept = [block for block in blocks[: None if last else -1] if not block.lstrip().startswith(("NOTE", "STYLE"))]
    own = "\n".join([first, *kept]).split("\n")
    return own[:-1] if not last and not blocks and own[-1].strip().isdecimal() else own
