"""SubRip subtitles."""

import re
from collections.abc import Iterator, Sequence

from autolex.formats.transcript import Interval, Transcript

_CUE_SECONDS, _CUE_PAUSE, _CUE_LINE = 6.0, 0.8, 42  # a subtitle's limits; it has two lines of so many characters


def srt(transcript: Transcript) -> str:
    def clock(seconds: float) -> str:
        ms = round(1000 * seconds)
        return f"{ms // 3_600_000:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02},{ms % 1000:03}"

    blocks = []
    cues = (cue for segment in transcript.segments for cue in _cues(segment.words))
    for number, cue in enumerate(cues, start=1):
        text = " ".join(word.label for word in cue)
        if len(text) > _CUE_LINE and len(cue) > 1:
            middle = min((i for i, char in enumerate(text) if char == " "), key=lambda i: abs(2 * i - len(text)))
            text = f"{text[:middle]}\n{text[middle + 1 :]}"
        text = re.sub(r"[<{]|--(?=>)", "\\g<0>\u2060", text)  # SRT has no escapes: an invisible joiner breaks up tags
        blocks.append(f"{number}\n{clock(cue[0].start)} --> {clock(cue[-1].end)}\n{text}\n\n")
    return "".join(blocks)


def _cues(words: Sequence[Interval]) -> Iterator[Sequence[Interval]]:
    """Cut at the longest pause, or else in the middle, until each part can be read as one subtitle."""
    pauses = {i: round(words[i].start - words[i - 1].end, 1) for i in range(1, len(words))}
    too_long = words[-1].end - words[0].start > _CUE_SECONDS or sum(len(w.label) + 1 for w in words) > 2 * _CUE_LINE
    if not pauses or not (too_long or max(pauses.values()) >= _CUE_PAUSE):
        yield words
        return
    cut = max(pauses, key=lambda i: (pauses[i], -abs(2 * i - len(words))))
    yield from _cues(words[:cut])
    yield from _cues(words[cut:])
