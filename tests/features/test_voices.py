import numpy as np
import pytest

from autolex.compute.jobs import Jobs
from autolex.features.frontend import FeatureConfig, FrontEnd
from autolex.features.recordings import Piece
from autolex.features.turns import find_turns
from autolex.features.voices import VoiceConfig, find_voices, name_voices
from tests.support import config

FEATURES, VOICES = config(FeatureConfig, "features"), config(VoiceConfig, "voices")


def speech_of(speakers, seed=0, frames=300):
    """Each utterance is a run of sounds that all speakers share, moved by its speaker's own offset."""
    rng = np.random.default_rng(seed)
    sounds, offsets = 2 * rng.normal(size=(12, 13)), rng.normal(size=(max(speakers) + 1, 13))
    return [
        np.repeat(sounds[rng.integers(12, size=frames // 10)], 10, axis=0) + offsets[s] + rng.normal(size=(frames, 13))
        for s in speakers
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_voices_and_their_number_are_found(count, seed):
    speakers = list(range(count)) * 20
    found = find_voices(speech_of(speakers, seed), FEATURES, VOICES, Jobs())
    assert found.max() + 1 == count and (found == speakers).mean() > 0.95


def test_a_few_seconds_are_one_voice():
    assert not find_voices(speech_of([0, 1, 0, 1]), FEATURES, VOICES, Jobs()).any()


@pytest.mark.parametrize(
    ("given", "group", "first"),
    [
        (["all"] * 40, "auto", ["all-voice1", "all-voice2"]),
        (["all"] * 40, "never", ["all", "all"]),
        (["a"] * 20 + ["b"] * 20, "auto", ["a", "a"]),
        (["a"] * 20 + ["b"] * 20, "always", ["a-voice1", "a-voice2"]),
        ([str(number) for number in range(40)], "auto", ["voice1", "voice2"]),
    ],
)
def test_given_speakers_stand_unless_they_say_nothing(given, group, first):
    names = name_voices(given, speech_of([0, 1] * 20), FEATURES, config(VoiceConfig, "voices", group=group), Jobs())
    assert names[:2] == first


def test_a_piece_is_cut_in_the_gap_where_the_voice_changes():
    phrases, speech = speech_of([0, 0, 1] * 12), np.tile(np.arange(300) < 280, 3)
    pieces = [Piece(np.arange(900), np.concatenate(phrases[i : i + 3]), speech) for i in range(0, 36, 3)]
    turns = find_turns(pieces, [True] * 12, FrontEnd.unfitted(FEATURES, 8000), VOICES, Jobs())
    assert [[(voice, piece.frames[0]) for voice, piece in own] for own in turns] == [[(0, 0), (1, 590)]] * 12
