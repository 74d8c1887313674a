"""Looking up the pronunciations of words, seen in training or not."""

import logging
from collections.abc import Iterable

from autolex.api.running import PathLike, open_model
from autolex.base.errors import AutolexError, some
from autolex.pipeline.utterances import spellings

log = logging.getLogger(__name__)


def pronounce(model: PathLike, words: str | Iterable[str]) -> dict[str, dict[tuple[str, ...], float]]:
    """word → units → probability, the likeliest first. A word is read as in the training corpus."""
    loaded = open_model(model)
    known = spellings(loaded.system.lexicon, loaded.orthography)
    letters = "".join({char for word in known for char in word if not char.isalnum() and char not in "'-"})
    orthography = loaded.orthography.overlaid(letters)
    keys = {}
    for word in [words] if isinstance(words, str) else words:
        form = word if orthography.keep_case else word.lower()
        forms = [form] if form in known else orthography.words(word)
        if len(forms) != 1:
            raise AutolexError(f"{word!r} is not one word" + (f", but {len(forms)}" if forms else ""))
        keys[word] = word if word in loaded.system.lexicon.entries else known.get(forms[0], forms[0])
    system = loaded.with_dictionary_words(keys.values()).system
    new = [key for key in keys.values() if key not in system.lexicon.entries]
    if new and system.g2p is None:
        raise AutolexError(
            f"{model}: no pronunciation for {some(new)}, and this model's units have no link to spelling; "
            "autolex adapt learns words from recordings"
        )
    for key in new:
        if system.g2p and (strange := sorted(set(system.g2p.spell(key)) - set(system.g2p.letters))):
            log.warning("%s: training never met %s, so other letters stand in", key, some(strange))
    entries = system.with_words(new).lexicon.entries
    return {word: dict(sorted(entries[key].items(), key=lambda item: -item[1])) for word, key in keys.items()}
