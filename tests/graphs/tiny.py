"""A tiny lexicon and HMM, and every way to say a sentence in them."""

import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from autolex.acoustic.tree import ContextStats, build_tying
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon

LEXICON = Lexicon.from_counts(
    {
        "one": {("a",): 1},
        "two": {("a", "b"): 3, ("a", "b", "c"): 1},
        "too": {("a", "b"): 1},
        "tree": {("c", "a", "b"): 1, ("b",): 1},
    }
)


def random_hmm(rng, context):
    hmm = Hmm.context_free({"a": 2, "b": 1, "c": 2})
    if context:
        keys = np.array(list(product(range(8), range(4), range(4), range(4))))
        means = rng.normal(size=len(keys))
        stats = ContextStats(keys, np.column_stack([np.ones(len(keys)), means, means**2 + 0.1]))
        sets = [frozenset(s) for s in ([0], [1], [2], [1, 3])]
        hmm = replace(hmm, tying=build_tying(stats, hmm, sets, np.full(1, 0.01), 40, 0, 1))
        hmm = replace(hmm, tying=replace(hmm.tying, within_word=context == "within"))
    return replace(hmm, self_loop=rng.uniform(0.2, 0.8, len(hmm.tying.roots) + len(hmm.tying.nodes)))


def expansions(hmm, words, frames):
    """Each way to say the words in so many frames: a pdf a frame, lexicon score, transition score."""
    for variants in product(*(LEXICON.entries[word].items() for word in words)):
        spoken = sum(len(hmm.states(unit)) for units, _ in variants for unit in units)
        room = (frames - spoken) // 3
        for pauses in product(range(room + 1), repeat=len(words) + 1):
            tokens = [0] * pauses[0]
            for (units, _), pause in zip(variants, pauses[1:], strict=True):
                tokens += hmm.tokens(units) + [0] * pause
            units = [0, *(token // 4 for token in tokens), 0]
            keys = [
                (state, units[i], units[i + 2], token % 4)
                for i, token in enumerate(tokens)
                for state in hmm.states(hmm.units[token // 4])
            ]
            if not 0 < len(keys) <= frames:
                continue
            pdfs = hmm.tying.lookup(np.array(keys)[:, 0], np.array(keys)[:, 1:])
            lexical = sum(math.log(p) for _, p in variants) + sum(pauses) * math.log(0.5)
            for cuts in combinations(range(1, frames), len(pdfs) - 1):
                lengths, loop = np.diff([0, *cuts, frames]), hmm.self_loop[pdfs]
                yield (
                    np.repeat(pdfs, lengths),
                    lexical,
                    ((lengths - 1) * np.log(loop) + np.log(1 - loop)).sum(),
                )


def totals(hmm, words, scores, lm_weight=1.0):
    rows = np.arange(len(scores))
    return [
        scores[rows, p].sum() + lm_weight * lexical + moves for p, lexical, moves in expansions(hmm, words, len(rows))
    ]
