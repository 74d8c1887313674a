"""Whether the blanks in a corpus part its words, where its script needs none."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from autolex.lang.orthography import Orthography
from autolex.lang.unspaced import ZERO_WIDTH_SPACE, count_gaps

# Shares of the gaps between tokens that have a blank. A word has one to three tokens, and a phrase many more.
_BETWEEN_WORDS = 0.25
_BETWEEN_TOKENS = 0.98


def with_spacing(orthography: Orthography, texts: Sequence[str], expert_words: Collection[str] = ()) -> Orthography:
    """Decide from the training transcripts. An expert's lexicon that covers only the other reading overrules them."""
    share, separator = _typed_blanks(texts)
    if share is None:
        return orthography
    as_words = replace(orthography, find_tokens=False, separator=separator)
    as_tokens = replace(orthography, find_tokens=True, separator=separator if share >= _BETWEEN_TOKENS else "")
    readings = [as_words, as_tokens] if _BETWEEN_WORDS <= share < _BETWEEN_TOKENS else [as_tokens, as_words]
    known = set(map(orthography.folded, expert_words))
    covered = (reading for reading in readings if all(known.issuperset(reading.words(text)) for text in texts))
    return next(covered, readings[0])


def with_typed_separator(stored: Orthography, texts: Sequence[str]) -> Orthography:
    """A model's tokens, which are written with blanks only if these transcripts have one after each."""
    share, separator = _typed_blanks(texts)
    if share is None or not stored.find_tokens:
        return stored
    return replace(stored, separator=separator if share >= _BETWEEN_TOKENS else "")


def _typed_blanks(texts: Sequence[str]) -> tuple[float | None, str]:
    """The share of the gaps between tokens that have a blank, if there are any gaps, and the usual kind of blank."""
    gaps = count_gaps(texts)
    share = 1 - gaps[""] / gaps.total() if gaps else None
    return share, ZERO_WIDTH_SPACE if gaps[ZERO_WIDTH_SPACE] > gaps[" "] else " "
