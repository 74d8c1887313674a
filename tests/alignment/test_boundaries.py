import numpy as np
import pytest

from autolex.alignment.boundaries import averaged, sharpened
from autolex.features.dataset import Span
from autolex.lang.hmm import SILENCE


def spans(labels, edges):
    return [Span(*span) for span in zip(labels, edges, edges[1:], strict=False)]


@pytest.mark.parametrize(("start", "end"), [(17, 55), (20, 50), (21, 49)])
def test_boundaries_move_to_where_the_sound_changes(start, end):
    statics = np.repeat([[0, 0], [3, 1], [1, 3], [0, 0]], [20, 15, 15, 20], axis=0)
    noisy, labels = statics + np.random.default_rng(0).normal(0, 0.3, statics.shape), [SILENCE, "a", "b", SILENCE]
    assert sharpened(spans(labels, [0, start, 33, end, 70]), noisy) == spans(labels, [0, 20, 35, 50, 70])


def test_a_second_opinion_counts_for_half_unless_it_is_far_off_or_has_other_units():
    own = [spans("ab", [10, 20, 30]), spans("cd", [50, 60, 70])]
    other = [spans("ab", [14, 22, 48]), spans("cx", [52, 66, 70])]
    assert averaged(own, other) == [spans("ab", [12, 21, 30]), spans("cd", [51, 60, 70])]


def test_averaged_units_keep_their_order_and_a_frame_each():
    rng = np.random.default_rng(0)
    for _ in range(200):
        own, other = (np.cumsum(rng.integers(1, 9, size=7)).tolist() for _ in range(2))
        words = averaged(*([spans("abc", edges[:4]), spans("def", edges[3:])] for edges in (own, other)))
        units = [unit for word in words for unit in word]
        assert all(unit.start < unit.end for unit in units)
        assert [unit.end for unit in units[:-1]] == [unit.start for unit in units[1:]]
