"""A lattice under a second acoustic model, against an enumeration of its paths and of their alignments."""

from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from autolex.graphs.fsa import NO_WORD
from autolex.graphs.lattices.context import arc_states
from autolex.graphs.lattices.lattice import Lattice
from autolex.graphs.lattices.realignment import realigned_scores
from autolex.lang.hmm import NUM_POSITIONS, Hmm, Tying
from autolex.lang.ngram import TIE

SYMBOLS = ["a", "b", "ab", "ba", "a" + TIE, TIE + "b", "aab", "aa"]
SKIP = 3.0


def spelled(word):
    return tuple(word.strip(TIE))


def full_triphones():
    """Every state has a density of its own for each left unit, right unit and position. "b" has two states."""
    nodes, leaves = [], iter(range(10_000))

    def tree(slot, value=0):
        if slot == 3:
            return ~next(leaves)
        if value == (NUM_POSITIONS if slot == 2 else 3) - 1:
            return tree(slot + 1)
        nodes.append((slot, value, tree(slot + 1), tree(slot, value + 1)))
        return len(nodes) - 1

    roots = np.array([tree(0) for _ in range(4)], np.int32)
    tying = Tying(roots, np.array(nodes, np.int32), np.eye(NUM_POSITIONS, dtype=bool))
    return Hmm(("<sil>", "a", "b"), np.array([0, 1, 2, 4]), tying, np.full(next(leaves), 0.5))


HMM = full_triphones()


def lattice_of(arcs, frames):
    arcs = np.array(sorted(arcs, key=lambda arc: arc[1]), np.int32)
    return Lattice(SYMBOLS, arcs, np.array(frames), {"arc": 2.0 ** np.arange(len(arcs))})


def random_lattice(rng):
    pairs = [(node, node + 1) for node in range(3)] * 2 + [(0, 2), (1, 3)]
    return lattice_of([(*pair, rng.integers(NO_WORD, len(SYMBOLS))) for pair in pairs], [0, 2, 4, 6])


def paths(lattice, node=0):
    leaving = np.flatnonzero(lattice.arcs[:, 0] == node)
    return [[arc, *rest] for arc in leaving for rest in paths(lattice, lattice.arcs[arc, 1])] if len(leaving) else [[]]


def pdfs_by_word(ids):
    words = [SYMBOLS[id] if id != NO_WORD else None for id in ids]
    tokens = [HMM.tokens(spelled(w), w[0] != TIE, w[-1] != TIE) if w else [0] for w in words]
    units = [0, *(token // NUM_POSITIONS for own in tokens for token in own), 0]
    contexts = zip(units, units[2:], strict=False)

    def of_token(token):
        states = HMM.states(HMM.units[token // NUM_POSITIONS])
        return HMM.tying.lookup(states, np.tile([*next(contexts), token % NUM_POSITIONS], (len(states), 1))).tolist()

    return [[pdf for token in own for pdf in of_token(token)] for own in tokens]


def best_alignment(lattice, path, scores, slack):
    by_word = pdfs_by_word(lattice.word_ids[path])
    pdfs = sum(by_word, [])
    costs = [SKIP * (lattice.word_ids[arc] != NO_WORD) for arc, own in zip(path, by_word, strict=True) for _ in own]
    word_ends = np.cumsum([len(own) for own in by_word])
    sums = np.vstack([0 * scores[0], scores.cumsum(axis=0)])
    best = -np.inf
    for cuts in combinations_with_replacement(range(len(scores) + 1), len(pdfs) - 1):
        bounds = np.array([0, *cuts, len(scores)])
        if (abs(bounds[word_ends] - lattice.spans[path, 1]) <= slack).all():
            spans = zip(pairwise(bounds), pdfs, costs, strict=True)
            best = max(best, sum(sums[b, pdf] - sums[a, pdf] if a < b else -cost for (a, b), pdf, cost in spans))
    return best


def test_splitting_the_nodes_keeps_the_paths_and_gives_each_its_triphones():
    for seed in range(20):
        lattice = random_lattice(np.random.default_rng(seed))
        states = arc_states(lattice, spelled, HMM)
        split = states.lattice
        assert (np.diff(split.arcs[:, 1]) >= 0).all() and (split.arcs[:, 0] < split.arcs[:, 1]).all()
        old, new = (
            sorted((own.scores["arc"][path].sum(), own.spans[path].tolist()) for path in paths(own))
            for own in (lattice, split)
        )
        assert old == new
        for path in paths(split):
            found = [states.pdfs[states.first_state[arc] : states.first_state[arc + 1]].tolist() for arc in path]
            assert found == pdfs_by_word(split.word_ids[path])


@pytest.mark.parametrize("slack", [0, 1, 3])
def test_the_best_path_and_those_that_leave_it_for_one_arc_get_the_score_of_their_best_alignment(slack):
    detours = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        middle = [(1, 2, word) for word in (2, 6, 0, 7, NO_WORD)]
        states = arc_states(lattice_of([(0, 1, 0), *middle, (2, 3, seed % 2)], [0, 1, 4, 5]), spelled, HMM)
        scores = rng.normal(size=(5, HMM.num_pdfs)).astype(np.float32)
        found = realigned_scores(states, scores, 1, slack, SKIP)
        every = paths(states.lattice)
        exact = [best_alignment(states.lattice, path, scores, slack) for path in every]
        best = every[int(np.argmax(exact))]
        for path, total in zip(every, exact, strict=True):
            if len(set(path) - set(best)) <= 1:
                detours += path != best
                assert found[path].sum() == pytest.approx(total, abs=1e-4)
            assert found[path].sum() <= max(exact) + 1e-4
    assert detours


def test_a_word_that_another_network_hears_later_is_not_made_to_pay_for_that():
    states = arc_states(lattice_of([(0, 1, 0), (1, 2, 0)], [0, 6, 17]), spelled, HMM)
    scores = np.full((6, HMM.num_pdfs), -10, np.float32)
    scores[:4, states.pdfs[0]] = scores[4:, states.pdfs[1]] = 0
    assert [realigned_scores(states, scores, 3, slack, SKIP).sum() for slack in (0, 1, 2)] == [-20, -10, 0]
