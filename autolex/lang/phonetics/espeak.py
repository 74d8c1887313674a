"""Machine-made IPA pronunciations from espeak-ng."""

import re
import subprocess
from collections.abc import Sequence

from autolex.base.errors import AutolexError, some
from autolex.lang.lexicon import Lexicon

_NOT_SOUND = re.compile(r"\([\w-]+\)|[ˈˌ\"^\-\u200d]")  # changes of language, stress and the like


def espeak_lexicon(words: Sequence[str], voice: str) -> Lexicon:
    """Each word is read alone, as a sentence of its own."""
    command = ["espeak-ng", "-q", "--ipa", "--sep=_", "-b", "1", "-v", voice]
    try:
        text = "".join(f"{word}.\n" for word in words)
        lines = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise AutolexError(f"espeak-ng is needed for this corpus's lexicon, and did not run: {error}") from error
    spoken = [_NOT_SOUND.sub("", line).replace("_", " ").split() for line in lines.splitlines()]
    spoken = [phones for phones in spoken if phones]
    if len(spoken) != len(words):
        raise AutolexError(f"espeak-ng gave {len(spoken)} pronunciations for {len(words)} words: {some(words)}")
    return Lexicon.from_pairs(zip(words, map(_with_marks_attached, spoken), strict=True))


def _with_marks_attached(phones: list[str]) -> list[str]:
    """espeak-ng sometimes writes palatalisation or length as a phone of its own."""
    joined: list[str] = []
    for phone in phones:
        if phone not in ("ʲ", "ː"):
            joined.append(phone)
        elif joined and phone not in joined[-1]:
            joined[-1] += phone
    return joined
