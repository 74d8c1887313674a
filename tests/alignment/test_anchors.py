import numpy as np
import pytest

from autolex.alignment.anchors import find_chunks
from autolex.features.dataset import Span


def spoken(words):
    """Each lasts 30 frames, and every fifth is followed by a pause of 50."""
    starts = [30 * i + 50 * (i // 5) for i in range(len(words) + 1)]
    return [Span(word, start, start + 30) for word, start in zip(words, starts, strict=False)], starts[-1]


@pytest.mark.parametrize("seed", range(20))
def test_words_stay_with_their_frames_whatever_is_misheard_or_left_out(seed):
    rng = np.random.default_rng(seed)
    said = [f"w{number}" for number in rng.integers(30, size=400)]
    heard, frames = spoken(["wrong" if rng.random() < 0.2 else word for word in said])
    places = [*range(20, 100), *range(160, 300), *[None] * 40, *range(300, 400)]
    words = [f"w{rng.integers(30)}" if place is None else said[place] for place in places]
    chunks = find_chunks(heard, words, frames)
    assert [word for chunk in chunks for word in chunk.words] == words
    assert [chunk.start for chunk in chunks] + [frames] == [0] + [chunk.end for chunk in chunks]
    assert len(chunks) > 20 and all(chunk.start <= chunk.end for chunk in chunks)
    owners = [chunk for chunk in chunks for _ in chunk.words]
    inside = [c.start <= heard[p].start < c.end for c, p in zip(owners, places, strict=True) if p is not None]
    assert np.mean(inside) > 0.98


def test_with_nothing_in_common_there_is_one_chunk():
    heard, frames = spoken(list("abcdef"))
    assert find_chunks(heard, list("uvwxyz"), frames) == [(0, frames, tuple("uvwxyz"), 6)]
    assert find_chunks([], ["a"], 0) == [(0, 0, ("a",), 0)]
