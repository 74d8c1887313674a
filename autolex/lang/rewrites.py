"""Rules by which a user's corrections spread to like words.

A rule replaces units between a left and a right context, as in ``k → ʔ / _ #``. It comes from the differences between
what the G2P gives and what the user has written. Of the contexts of up to two units to each side, a difference takes
the one that most corrections agree on, and of equals the longest. One that stands alone keeps a unit on each side.
The rule gives a word a further variant, with the probability

    corrections that follow it / (1 + corrections that have its context)
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product

from rapidfuzz.distance import Levenshtein

from autolex.base.config import Share
from autolex.lang.hmm import SILENCE
from autolex.lang.lexicon import Pronunciation, Variants
from autolex.lang.ngram import TIE

_EDGE = SILENCE  # of a word
_REACH = 2
_MOST_VARIANTS = 10


@dataclass(frozen=True)
class Rewrite:
    left: Pronunciation
    old: Pronunciation
    right: Pronunciation
    new: Pronunciation
    share: Share = 0.0

    def places(self, padded: Pronunciation) -> list[int]:
        """Where ``old`` begins, in units with an edge at each end."""
        pattern = self.left + self.old + self.right
        return [at + len(self.left) for at in range(len(padded)) if padded[at : at + len(pattern)] == pattern]

    def applied(self, padded: Pronunciation) -> Pronunciation:
        """At each place, from the end. Of two that overlap, the later wins."""
        result = padded
        limit = len(padded)
        for at in reversed(self.places(padded)):
            if at + len(self.old) <= limit:
                result = result[:at] + self.new + result[at + len(self.old) :]
                limit = at
        return result

    def __str__(self) -> str:
        context = " ".join("#" if unit == _EDGE else unit for unit in (*self.left, "_", *self.right))
        return f"{' '.join(self.old) or '∅'} → {' '.join(self.new) or '∅'} / {context}"


def rewritten(word: str, variants: Variants, rules: Sequence[Rewrite]) -> Variants:
    """The likeliest first. A word piece has no edge where it is tied to another."""
    before, after = (TIE if end == TIE else _EDGE for end in (word[0], word[-1]))
    for rule in rules:
        shares: Variants = {}
        for units, probability in variants.items():
            changed = rule.applied((before, *units, after))[1:-1] or units
            for own, share in [(changed, rule.share), (units, 1 - rule.share)] if changed != units else [(units, 1)]:
                shares[own] = shares.get(own, 0.0) + share * probability
        variants = dict(sorted(shares.items(), key=lambda item: -item[1])[: max(_MOST_VARIANTS, len(variants))])
    return variants


def learn_rewrites(expected: Mapping[str, Pronunciation], corrected: Mapping[str, Variants]) -> tuple[Rewrite, ...]:
    """From what the G2P gives for each corrected word, and the word's new variants."""
    padded = {word: (_EDGE, *units, _EDGE) for word, units in expected.items()}
    found = {
        word: [change for units in variants for change in differences(expected[word], units)]
        for word, variants in corrected.items()
    }

    def weighed(rule: Rewrite) -> Rewrite:
        places = {word: own for word, units in padded.items() if (own := rule.places(units))}
        follow = sum(
            any((old, new) == (rule.old, rule.new) and at + 1 in own for at, old, new in found[word])
            for word, own in places.items()
        )
        return replace(rule, share=follow / (1 + len(places)))

    def best_rule(units: Pronunciation, start: int, old: Pronunciation, new: Pronunciation) -> Rewrite:
        end = start + len(old)
        rules = {
            (left, right): weighed(Rewrite(units[max(start - left, 0) : start], old, units[end : end + right], new))
            for left, right in product(range(_REACH + 1), repeat=2)
            if left or right
        }
        best = max(rules, key=lambda reach: (rules[reach].share, sum(reach)))
        return rules[best] if rules[best].share > 0.5 else rules[1, 1]

    rules = (best_rule(padded[word], at + 1, old, new) for word, own in found.items() for at, old, new in own)
    return tuple(dict.fromkeys(rules))


def differences(old: Pronunciation, new: Pronunciation) -> Iterator[tuple[int, Pronunciation, Pronunciation]]:
    """Each one's place in ``old``, and its units in both. A mostly unlike word, such as an acronym, has none."""
    if 2 * Levenshtein.distance(old, new) > len(old):
        return
    for is_equal, group in groupby(Levenshtein.opcodes(old, new), key=lambda step: step.tag == "equal"):
        steps = list(group)
        if not is_equal:
            start = steps[0].src_start
            yield start, old[start : steps[-1].src_end], new[steps[0].dest_start : steps[-1].dest_end]
