"""The signs that sound alike."""

from collections import defaultdict

from autolex.lang.g2p import SignG2p
from autolex.lang.lexicon import Lexicon, Pronunciation


def homophones(g2p: SignG2p, lexicon: Lexicon) -> dict[Pronunciation, list[str]]:
    """The readings that are the likeliest of two signs or more, with those signs. The commonest signs come first.

    A sign that is a word too has the lexicon's entry, which a user may have corrected.
    """
    groups = defaultdict(list)
    for sign in g2p.letters:
        variants = lexicon.entries.get(sign) or g2p.readings.entries[sign]
        groups[max(variants, key=variants.__getitem__)].append(sign)
    return {units: signs for units, signs in groups.items() if len(signs) > 1}
