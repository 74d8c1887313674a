"""From a typed query to the sequences of HMM states that may stand for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from autolex.base.errors import AutolexError, some
from autolex.lang.hmm import FIRST, LAST, NUM_POSITIONS, Hmm
from autolex.lang.lexicon import Pronunciation, Variants
from autolex.model.pronouncer import Pronouncer
from autolex.retrieval.index import STEP

ANYTHING = "*"  # at an end of a query, where its word may go on
_MOST_READINGS = 4  # of a query
_MOST_UNITS = 200


@dataclass(frozen=True, eq=False)
class Reading:
    """A chain of slots. Each takes a step or more, at the cost of the best of its pdfs."""

    slots: list[np.ndarray]
    is_pause: np.ndarray  # (slots,) those may be left out
    log_probability: float  # beside the likeliest reading's


@dataclass(frozen=True, eq=False)
class Query:
    text: str  # as it was typed
    words: list[str]  # as the model spells them
    open_start: bool
    open_end: bool
    is_known: bool  # the lexicon has all its words
    readings: list[Reading]  # the likeliest first
    stride: int  # of the model whose states they have

    @classmethod
    def parse(cls, text: str, model: Pronouncer, spellings: dict[str, str]) -> "Query":
        """``spellings`` has the lexicon's words by the forms that the reader gives."""
        typed = text.strip()
        stem = typed if ANYTHING in model.orthography.signs else typed.strip(ANYTHING)
        if ANYTHING in stem and ANYTHING not in model.orthography.signs:
            raise AutolexError(f"{typed!r}: {ANYTHING} can stand only at the start or the end of a query")
        words = [spellings.get(word, word) for word in model.orthography.words(stem)]
        if not words:
            raise AutolexError(f"{typed!r} has no word to search for")
        variants = _variants(words, model, typed)
        open_start = not typed.startswith(stem)
        open_end = not typed.endswith(stem)
        readings = [_reading(*own, open_start, open_end, model.hmm) for own in _likeliest(variants)]
        is_known = all(word in model.lexicon.entries for word in words)
        return cls(typed, words, open_start, open_end, is_known, readings, model.hmm.stride)

    @property
    def length(self) -> int:
        return int((~self.readings[0].is_pause).sum())


def _variants(words: Sequence[str], model: Pronouncer, typed: str) -> list[Variants]:
    if sum(map(len, words)) > _MOST_UNITS:
        raise AutolexError(f"{typed[:40]!r}…: a query has at most {_MOST_UNITS} letters")
    entries = model.variants(words)
    if unspoken := [word for word in words if word not in entries]:
        cause = "training never met these letters" if model.g2p else "this model's units have no link to spelling"
        raise AutolexError(f"{typed!r}: no pronunciation for {some(unspoken)}, as {cause}")
    return [entries[word] for word in words]


def _likeliest(words: Sequence[Variants]) -> list[tuple[tuple[Pronunciation, ...], float]]:
    """A pronunciation for each word, and their probability beside the best."""
    beam: list[tuple[tuple[Pronunciation, ...], float]] = [((), 1.0)]
    for variants in words:
        best = max(variants.values())
        longer = [((*said, units), p * q / best) for (said, p), (units, q) in product(beam, variants.items())]
        beam = sorted(longer, key=lambda item: -item[1])[:_MOST_READINGS]
    return beam


def _reading(said: Sequence[Pronunciation], probability: float, open_start: bool, open_end: bool, hmm: Hmm) -> Reading:
    pause = np.flatnonzero(hmm.pdf_unit == 0)
    per_slot = max(STEP // hmm.stride, 1)
    slots = []
    for place, units in enumerate(said):
        states = _states(units, open_start and place == 0, open_end and place == len(said) - 1, hmm)
        slots += [np.unique(np.concatenate(states[at : at + per_slot])) for at in range(0, len(states), per_slot)]
        slots.append(pause)
    return Reading(slots[:-1], np.array([slot is pause for slot in slots[:-1]]), float(np.log(probability)))


def _states(pronunciation: Pronunciation, open_start: bool, open_end: bool, hmm: Hmm) -> list[np.ndarray]:
    """The pdfs that each state has between any neighbours. An open end may also lie within a word."""
    units, positions = np.divmod(hmm.tokens(pronunciation), NUM_POSITIONS)
    anything = np.unique(hmm.context_unit)
    neighbours = [anything, *hmm.context_unit[units][:, None], anything]
    optional = FIRST * open_start | LAST * open_end
    states = []
    for place, (unit, position) in enumerate(zip(units.tolist(), positions.tolist(), strict=True)):
        own_positions = list({position & ~(optional & bits) for bits in range(NUM_POSITIONS)})
        contexts = np.stack(np.meshgrid(neighbours[place], neighbours[place + 2], own_positions), -1).reshape(-1, 3)
        for state in hmm.states(hmm.units[unit]):
            states.append(np.unique(hmm.tying.lookup(np.full(len(contexts), state), contexts)))
    return states
