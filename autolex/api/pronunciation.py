"""Looking up the pronunciations of words, seen in training or not."""

import logging
from collections.abc import Iterable, Sequence
from itertools import chain, islice, product

from autolex.api.paths import PathLike
from autolex.api.running import open_model
from autolex.base.errors import AutolexError, some
from autolex.corpus import limits
from autolex.lang.lexicon import Variants, spellings
from autolex.lang.unspaced import count_tokens

log = logging.getLogger(__name__)
_MOST_READINGS = 10  # of a run of signs


def pronounce(model: PathLike, words: str | Iterable[str]) -> dict[str, Variants]:
    """word → units → probability, the likeliest first. A word is read as in the training corpus.

    Where a model's words are signs or syllables, a run of them gets its likeliest few readings.
    """
    loaded = open_model(model)
    known = spellings(loaded.system.lexicon, loaded.orthography)
    letters = "".join({char for word in known for char in word if not char.isalnum() and char not in "'-"})
    orthography = loaded.orthography.overlaid(letters)
    keys = {}
    for word in [words] if isinstance(words, str) else words:
        form = word if orthography.keep_case else word.lower()
        forms = [form] if form in known else orthography.words(word)
        limits.refuse_long_words(forms)
        is_run = orthography.find_tokens and count_tokens(word) and len(word.split()) == 1
        if not forms or (len(forms) > 1 and not is_run):
            raise AutolexError(f"{word!r} is not one word" + (f", but {len(forms)}" if forms else ""))
        keys[word] = [word] if word in loaded.system.lexicon.entries else [known.get(form, form) for form in forms]
    needed = list(dict.fromkeys(chain.from_iterable(keys.values())))
    system = loaded.with_dictionary_words(needed).system
    new = [key for key in needed if key not in system.lexicon.entries]
    if new and system.g2p is None:
        raise AutolexError(
            f"{model}: no pronunciation for {some(new)}, and this model's units have no link to spelling; "
            "autolex adapt learns words from recordings"
        )
    for key in new:
        if system.g2p and (strange := sorted(set(system.g2p.spell(key)) - set(system.g2p.letters))):
            log.warning("%s: training never met %s, so other letters stand in", key, some(strange))
    entries = system.with_words(new).lexicon.entries
    return {word: _in_a_row([entries[key] for key in own]) for word, own in keys.items()}


def _in_a_row(tokens: Sequence[Variants]) -> Variants:
    readings = _likeliest_first(tokens[0])
    for variants in tokens[1:]:
        longer: Variants = {}
        for (start, p), (end, q) in product(readings.items(), variants.items()):
            longer[start + end] = longer.get(start + end, 0.0) + p * q
        readings = dict(islice(_likeliest_first(longer).items(), _MOST_READINGS))
    return readings


def _likeliest_first(variants: Variants) -> Variants:
    return dict(sorted(variants.items(), key=lambda item: -item[1]))
