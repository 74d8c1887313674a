"""A learned G2P as a linguist would put it: each unit's spellings, where they hold, and the words that break them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from autolex.lang.g2p import LearnedG2p, spelling_groups
from autolex.lang.lexicon import Lexicon, Pronunciation

_LEAST_WORDS = 3  # that bear out a spelling or a context
_MOST_SPELLINGS = 8
_MOST_CONTEXTS = 4
_EXAMPLES = 4
_LEAST_GAIN = 0.2  # by which a context must raise the unit's share of a spelling
_UNEXPECTED = 0.02  # the G2P's probability of a letter's reading, under which its word is an exception


class Use(NamedTuple):
    """A spelling in one word."""

    word: str
    units: list[str]
    contexts: list[str]


def spelling_rules(g2p: LearnedG2p, lexicon: Lexicon, words: Sequence[str]) -> dict[str, dict[str, Any]]:
    """By unit, its ``rules`` and ``exceptions`` in these words. Examples come in their order."""
    uses: dict[str, list[Use]] = defaultdict(list)
    exceptions: dict[str, dict[str, Pronunciation]] = defaultdict(dict)
    for word, probabilities in zip(words, g2p.probabilities(words) if words else [], strict=True):
        readings = (g2p.reading(probabilities, units) for units in lexicon.entries[word])
        if (reading := next((own for own in readings if own is not None), None)) is None:
            continue  # it was learned by ear
        chances = [row[0, first] * row[1, second] for row, (first, second) in zip(probabilities, reading, strict=True)]
        for group in spelling_groups(g2p.spell(word), reading):
            names = [g2p.units[unit - 1] for unit in group.units]
            uses[group.spelling].append(Use(word, names, _contexts(g2p.spell(word), group.start, group.end)))
            for name in names if min(chances[group.start : group.end]) < _UNEXPECTED else ():
                exceptions[name][word] = g2p.pronounce(word)
    return {unit: {"rules": _rules(unit, uses), "exceptions": list(exceptions[unit].items())} for unit in g2p.units}


def _contexts(letters: Sequence[str], start: int, end: int) -> list[str]:
    """In the notation of phonology: _ is the spelling, # the edge of the word, and · any letter."""
    before = "#" if start == 0 else letters[start - 1]
    after = [*letters[end : end + 2], "#"]
    return [f"{before}_", f"_{after[0]}", *([f"_·{after[1]}", f"_{after[0]}{after[1]}"] if len(after) > 1 else [])]


def _rules(unit: str, uses: dict[str, list[Use]]) -> list[dict[str, Any]]:
    own = {spelling: [use for use in everywhere if unit in use.units] for spelling, everywhere in uses.items()}
    ranked = sorted((spelling for spelling in own if own[spelling]), key=lambda spelling: -len(own[spelling]))
    return [
        {
            "spelling": spelling,
            "words": len(own[spelling]),
            "share": round(len(own[spelling]) / len(uses[spelling]), 2),
            "contexts": _telling_contexts(own[spelling], uses[spelling]),
            "examples": list(dict.fromkeys(use.word for use in own[spelling]))[:_EXAMPLES],
        }
        for place, spelling in enumerate(ranked[:_MOST_SPELLINGS])
        if place == 0 or len(own[spelling]) >= _LEAST_WORDS
    ]


def _telling_contexts(own: list[Use], everywhere: list[Use]) -> list[tuple[str, float]]:
    """Those in which the spelling mostly gives the unit, with that share. Each covers most of what the others leave."""
    totals, hits = (Counter(context for use in part for context in use.contexts) for part in (everywhere, own))
    least = max(0.5, len(own) / len(everywhere) + _LEAST_GAIN)
    shares = {context: count / totals[context] for context, count in hits.items() if count >= least * totals[context]}
    chosen: list[tuple[str, float]] = []
    while len(chosen) < _MOST_CONTEXTS:
        left = Counter(context for use in own for context in use.contexts if context in shares)
        if not left or left.most_common(1)[0][1] < _LEAST_WORDS:
            break
        context = left.most_common(1)[0][0]
        chosen.append((context, round(shares[context], 2)))
        own = [use for use in own if context not in use.contexts]
    return chosen
