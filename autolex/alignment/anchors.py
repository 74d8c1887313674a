"""Sharing out the transcript of a long recording among short chunks of it, which can then be aligned.

After Moreno, Joerg, Van Thong and Glickman, "A Recursive Algorithm for the Forced Alignment of Very Long Audio
Segments": the audio is recognised with a language model of its own transcript, and runs of words on which the two
agree are anchors. Cuts are made only at anchors, so speech without text, or text without speech, spoils only its own
chunk. Departure: there is no recursion, as the aligner copes with the minute or two between anchors.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Indel

from autolex.features.dataset import Span

_ANCHOR = 3  # words in a row
# What lies between two anchors gets a chunk of its own if it has so many more words heard than written, or so many
# written. A few written words that went unheard are usually the recogniser's fault, and hide in the anchors' edges.
_MORE_HEARD = 4
_WRITTEN = 12
_PAUSE = 40  # frames of one that is always cut at
_SHORT_PAUSE = 10  # and of one that is if the chunk has grown to _LONG
_LONG = 500  # frames
_TOO_LONG = 2000  # from here on, any word boundary will do
_MARGIN = 25  # frames of a pause that an anchor keeps at its edge


class Chunk(NamedTuple):
    start: int  # frames
    end: int
    words: tuple[str, ...]  # of the transcript
    heard: int  # how many words were recognised here


class _Run(NamedTuple):
    written: int  # the index of its first word in the transcript
    heard: int  # and among the recognised words
    size: int


def find_chunks(heard: Sequence[Span], words: Sequence[str], frames: int) -> list[Chunk]:
    """Chunks that hold every frame and every word once, in order. One may have no frames, or no words."""
    ends = [0, *(span.end for span in heard)]  # of the words before each pause
    starts = [*(span.start for span in heard), frames]  # and of those after it
    cuts = [(0, 0, 0)]  # the frame, and how many words are written and heard before it
    before = _Run(0, 0, 0)
    for run in [*_anchors([span.label for span in heard], words), _Run(len(words), len(heard), 0)]:
        i = before.written + before.size
        j = before.heard + before.size
        if run.heard - j >= run.written - i + _MORE_HEARD or run.written - i >= _WRITTEN:
            if before.size:
                cuts.append((min(ends[j] + _MARGIN, (ends[j] + starts[j]) // 2), i, j))
            if run.size:
                k = run.heard
                cuts.append((max(starts[k] - _MARGIN, (ends[k] + starts[k]) // 2), run.written, k))
        for k in range(run.heard + 1, run.heard + run.size):
            pause = starts[k] - ends[k]
            length = ends[k] - cuts[-1][0]
            if pause >= _PAUSE or length >= (_LONG if pause >= _SHORT_PAUSE else _TOO_LONG):
                cuts.append(((ends[k] + starts[k]) // 2, run.written + k - run.heard, k))
        before = run
    cuts.append((frames, len(words), len(heard)))
    return [Chunk(a[0], b[0], tuple(words[a[1] : b[1]]), b[2] - a[2]) for a, b in zip(cuts, cuts[1:], strict=False)]


def _anchors(heard: Sequence[str], words: Sequence[str]) -> Iterable[_Run]:
    """The long runs of a longest common subsequence, each grown as far as the words agree.

    Beside a stretch that only one side has, that subsequence may match words with strays in it, at no cost.
    """
    ids = {word: index for index, word in enumerate(words)}
    blocks = Indel.opcodes([ids[word] for word in words], [ids.get(word, -1) for word in heard]).as_matching_blocks()
    runs = [_Run(0, 0, 0)]
    for i, j, size in ((block.a, block.b, block.size) for block in blocks if block.size >= _ANCHOR):
        last = runs[-1]
        room = min(i - last.written - last.size, j - last.heard - last.size)  # below zero if the last grew into it
        back = next((n for n in range(room) if words[i - n - 1] != heard[j - n - 1]), room)
        i = i - back
        j = j - back
        size = size + back
        if size >= _ANCHOR:
            while i + size < len(words) and j + size < len(heard) and words[i + size] == heard[j + size]:
                size += 1
            runs.append(_Run(i, j, size))
    return runs[1:]
