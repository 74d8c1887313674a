"""How much the readers take. docs/input.md states each of these."""

from collections.abc import Iterable

from autolex.base.errors import AutolexError

MEGABYTE = 2**20

RECORDING_HOURS = 12
TRAINING_SECONDS = 120  # of one utterance
LOWEST_RATE = 8000
TRANSCRIPT_BYTES = 4 * MEGABYTE
TRANSCRIPT_WORDS = 100_000
TRANSCRIPT_TOKENS = 300_000  # where signs or syllables count as words
WORD_LETTERS = 200
TIERS_BYTES = 64 * MEGABYTE  # a TextGrid or EAF file
LIST_BYTES = 1024 * MEGABYTE  # a CSV or TSV list, a Kaldi table or a manifest, unpacked


def refuse_long_words(words: Iterable[str], source: object = None) -> None:
    for word in (word for word in words if len(word) > WORD_LETTERS):
        cause = f"the word {word[:20]}… is longer than the limit of {WORD_LETTERS} letters"
        raise AutolexError(f"{source}: {cause}" if source else cause)
