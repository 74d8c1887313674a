import numpy as np
import pytest
from lhotse import SupervisionSegment

from autolex.corpus.manifests import Item
from autolex.corpus.split import complete_sets, hold_out


def items(speakers, text=lambda speaker: "common"):
    return [
        Item(None, SupervisionSegment(f"{s}-{u}", "r", 0, 1, speaker=f"s{s}", text=text(s)))
        for s in range(speakers)
        for u in range(10)
    ]


def test_sets_share_no_speaker_and_lose_nothing():
    sets = {"train": items(20)}
    assert len(complete_sets(sets)) == 2
    assert sum(len({item.speaker for item in part}) for part in sets.values()) == 20
    assert sorted(map(len, sets.values())) == [20, 20, 160]


def test_few_speakers_are_split_by_utterance():
    train, held, how = hold_out(items(2), 0.1)
    assert (len(train), len(held), how) == (18, 2, "utterance")


def test_dev_takes_no_word_from_training_if_it_can():
    _, held, _ = hold_out(items(10, lambda s: "w0" if s == 7 else f"w0 w{s + 1}"), 0.1, keep_vocabulary=True)
    assert {item.speaker for item in held} == {"s7"}


def timed(minutes):
    """Ten utterances for each speaker, who has so many minutes."""
    return [
        Item(None, SupervisionSegment(f"{s}-{u}", "r", 0, 6 * own, speaker=f"s{s}", text="common"))
        for s, own in enumerate(minutes)
        for u in range(10)
    ]


def seconds(item):
    return item.supervision.duration


@pytest.mark.parametrize("seed", range(30))
def test_the_held_out_share_is_of_the_time_however_uneven_the_speakers(seed):
    everything = timed(np.random.default_rng(seed).lognormal(sigma=1.5, size=12))
    train, held, how = hold_out(everything, 0.12, seconds=seconds)
    assert 0.06 <= sum(map(seconds, held)) / sum(map(seconds, everything)) <= 0.156
    assert len(train) + len(held) == 120
    assert how == "utterance" or not {item.speaker for item in train} & {item.speaker for item in held}


def test_where_no_speakers_make_up_the_share_utterances_do():
    _, held, how = hold_out(timed([60, 60, 60, *[0.1] * 6]), 0.12, seconds=seconds)
    assert how == "utterance" and 17 < sum(map(seconds, held)) / 60 < 26
