"""Choosing the tiers that hold the transcript."""

import re
import unicodedata

from autolex.base.errors import AutolexError, some
from autolex.base.files import OptionNeeded
from autolex.formats.tiers import Tier


def choose_tiers(tiers: list[Tier], wanted: str | None) -> list[Tier]:
    """The tiers that ``wanted`` names, or the only one with text. A translation looks like a transcript, so
    there is no guessing among several."""
    written = [tier for tier in tiers if tier.intervals or tier.untimed]
    names = some((repr(tier.name) for tier in written), 20)
    if not written:
        raise AutolexError("no tier has an interval with text")
    if not wanted:
        if len(written) > 1:
            raise OptionNeeded(
                f"several tiers have text: {names}; name those that hold the transcript with --tier, "
                "or give --tier '*' if each is a speaker"
            )
        return written
    patterns = [wanted, *wanted.split(",")]
    chosen = [tier for tier in written if any(_matches(tier.name, pattern) for pattern in patterns)]
    if not chosen:
        raise AutolexError(f"no tier with text matches --tier {wanted!r}; the file has {names}")
    return chosen


def _matches(name: str, pattern: str) -> bool:
    name, pattern = (unicodedata.normalize("NFC", text.strip()) for text in (name, pattern))
    return bool(re.fullmatch(".*".join(map(re.escape, pattern.split("*"))), name))
