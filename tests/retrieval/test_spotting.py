"""The search's algorithms, beside brute force."""

from collections import Counter
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.lattice import Lattice
from autolex.retrieval.evidence import word_posteriors
from autolex.retrieval.selection import letter_runs, ranked
from autolex.retrieval.spotting import viterbi


@pytest.mark.parametrize("seed", range(10))
def test_viterbi_finds_each_end_s_best_stretch(seed):
    rng = np.random.default_rng(seed)
    gains, entering, optional = rng.normal(size=(4, 9)), rng.normal(size=9), np.array([0, seed % 2, 0, 0], bool)
    best = {}
    for cuts in combinations_with_replacement(range(10), 5):
        if all(a < b or free for (a, b), free in zip(pairwise(cuts), optional, strict=True)):
            total = entering[cuts[0]] + sum(own[a:b].sum() for own, (a, b) in zip(gains, pairwise(cuts), strict=True))
            best[cuts[-1]] = max(best.get(cuts[-1], (-np.inf, 0)), (total, cuts[0]))
    totals, starts = viterbi(gains, optional, entering)
    assert set(np.flatnonzero(np.isfinite(totals))) == set(best)
    assert all(totals[end] == pytest.approx(total) and starts[end] == start for end, (total, start) in best.items())


def test_a_word_s_posterior_is_that_of_all_its_cuts():
    symbols = ["ab", "a⁀", "⁀b", "⁀c", "x⁀"]
    arcs = np.array([[0, 1, 1], [0, 1, 4], [0, 2, 0], [1, 2, 2], [1, 2, 3], [2, 3, NO_WORD]], np.int32)
    lattice = Lattice(symbols, arcs, np.array([0, 6, 12, 30]), {"s": np.log([2, 1, 3, 3, 1, 1])})
    found = word_posteriors(lattice, lattice.posteriors({"s": 1}))
    assert found == pytest.approx({("ab", 2): 9 / 15, ("ac", 2): 2 / 15, ("xb", 2): 3 / 15, ("xc", 2): 1 / 15})


@pytest.mark.parametrize("seed", range(5))
def test_each_stretch_adds_most_for_its_length(seed):
    rng = np.random.default_rng(seed)
    drafts = [["".join(rng.choice(list("abc"), 3)) for _ in range(rng.integers(1, 5))] for _ in range(9)]
    seconds, known = rng.uniform(1, 2, 9), ["abc", "cab"]
    in_archive = sum(map(letter_runs, drafts), Counter())

    def worth(places):
        uses = letter_runs([*known, *(word for place in places for word in drafts[place])])
        return sum(np.sqrt(count) * np.log1p(uses[run]) for run, count in in_archive.items())

    order = []
    while rest := [place for place in range(9) if place not in order]:
        order.append(max(rest, key=lambda place: (worth([*order, place]) - worth(order)) / seconds[place]))
    assert list(ranked(drafts, seconds, known)) == order
