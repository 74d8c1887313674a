import json
from collections import Counter

import numpy as np
import pytest

from autolex.compute.checkpoints import Checkpoints
from autolex.compute.codec import decode, encode
from autolex.features.dataset import Span


class Crash(Exception):
    pass


def computation(checkpoints, done, limit=None):
    """Nested loops whose every iteration shows in the result. It crashes before iteration number ``limit``."""

    def inner(number, state):
        if len(done) == limit:
            raise Crash
        done.append(number)
        return state * 3 + number

    def outer(number, state):
        return checkpoints.repeat("b", 2, checkpoints.repeat("a", 3, state, inner) + number, inner)

    first = checkpoints.once("first", lambda: inner(7, np.ones(2)))
    return checkpoints.repeat("outer", 2, first, outer).tolist()


def test_a_crash_at_any_iteration_loses_and_repeats_none(tmp_path):
    all_done = []
    expected = computation(Checkpoints(), all_done)
    for limit in range(len(all_done)):
        done, folder = [], tmp_path / str(limit)
        with pytest.raises(Crash):
            computation(Checkpoints(folder), done, limit)
        assert computation(Checkpoints(folder), done) == expected and done == all_done
        assert len(list(folder.iterdir())) == 2  # the inner entries have gone


def test_a_damaged_entry_is_computed_again(tmp_path):
    expected, done = computation(Checkpoints(tmp_path), []), []
    entry = tmp_path / "1-first.npz"
    entry.write_bytes(entry.read_bytes()[:200])
    assert computation(Checkpoints(tmp_path), done) == expected and done == [7]


def through(value):
    arrays = []
    return decode(json.loads(json.dumps(encode(value, arrays))), arrays)


def test_values_come_back_with_their_types(monophones):
    value = {("a", "b"): [Span("é", 1, 2), Counter({("x",): 2}), None, 0.1 + 0.2, float("inf"), np.float32(0.1), ()]}
    assert repr(through(value)) == repr(value)
    system = through(monophones)
    assert system.lexicon == monophones.lexicon and np.array_equal(system.gmm.means, monophones.gmm.means)


@pytest.mark.parametrize("name", ["os:system", "pathlib:Path", "autolex.base.files:remove"])
def test_nothing_but_a_record_of_the_library_is_built(name):
    with pytest.raises(TypeError, match="not a record"):
        decode([name, "x"], [])
