"""A generated language whose signs stand for syllables, with known onsets and rhymes."""

from itertools import product

import numpy as np

SYLLABLES = list(product("bdks", "aeiou"))
LONG = "長"  # two syllables
TWO_WAYS = "行"


def signs(count):
    """sign → phones, the commonest first. The plain signs take the syllables in turn."""
    odd = {LONG: list("kasu"), "x": ["s"], TWO_WAYS: (list("bi"), list("do"))}
    return {**odd, **{chr(0x4E00 + number): list(SYLLABLES[number % len(SYLLABLES)]) for number in range(count)}}


def sentences(script, count, length, seed):
    """Of signs. If they are enough, each sign is in them, and most of the signs only once or twice."""
    rng = np.random.default_rng(seed)
    shares = 1 / (np.arange(len(script)) + 20.0) ** 1.5
    drawn = rng.choice(list(script), count * length, p=shares / shares.sum())
    if len(drawn) > 2 * len(script):
        drawn[: len(script)] = list(script)
    return rng.permutation(drawn).reshape(count, length).tolist()
