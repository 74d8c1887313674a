from itertools import product

import numpy as np

from autolex.acoustic.tree import ContextStats, build_tying, questions_from_data
from autolex.lang.hmm import Hmm

HMM = Hmm.context_free(dict.fromkeys("aeptk", 1))
VOWELS, FLOOR = frozenset([1, 2]), np.full(1, 0.01)


def stats():
    """Vowels sound alike, and so do stops. The state of p moves after a vowel. It is never seen after e."""
    keys = np.array([k for k in product(range(3, 8), range(1, 6), range(1, 6), [0]) if k[:2] != (5, 2)])
    means = np.array([10, 10.1, 0, 0.1, 0.2])[keys[:, 0] - 3] + 2 * ((keys[:, 0] == 5) & (keys[:, 1] == 1))
    return ContextStats(keys, 50 * np.column_stack([np.ones(len(keys)), means, means**2 + 1]))


def test_questions_find_the_classes():
    assert VOWELS in [units - {0} for units in questions_from_data(stats(), HMM, FLOOR)]


def test_the_one_real_split_is_made_and_covers_an_unseen_context():
    tying = build_tying(stats(), HMM, [VOWELS, frozenset([3]), frozenset([4, 5])], FLOOR, 100, 1, 10)
    after_a, after_e, after_t = tying.lookup(np.full(3, 5), np.array([[1, 3, 0], [2, 3, 0], [4, 3, 0]]))
    assert len(tying.nodes) == 1 and after_a == after_e != after_t


def test_each_limit_stops_the_split():
    for leaves, gain, occupancy in [(8, 1, 10), (100, 1e6, 10), (100, 1, 600)]:
        assert not len(build_tying(stats(), HMM, [VOWELS], FLOOR, leaves, gain, occupancy).nodes)
