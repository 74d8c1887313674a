"""With generated frames, in which a speaker is an offset that is small beside the differences between sounds."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.features.diarisation import _forward_backward, find_speakers
from autolex.features.frontend import FeatureConfig, FrontEnd, with_deltas
from autolex.features.known_voices import learn_voices, read_voices, write_voices
from autolex.features.recordings import Piece
from autolex.features.voices import VoiceConfig
from tests.support import config

VOICES = config(VoiceConfig, "voices")
FRONT_END = replace(FrontEnd.unfitted(config(FeatureConfig, "features"), 8000), mean=np.zeros(45))
SOUNDS, OFFSETS = (scale * np.random.default_rng(0).normal(size=(20, 15)) for scale in (1, 0.7))


def frames_of(speaker, count, rng):
    return (
        SOUNDS[rng.integers(20, size=count // 8 + 1).repeat(8)[:count]]
        + OFFSETS[speaker]
        + rng.normal(size=(count, 15))
    )


def talk(speakers, seed, turns=24):
    """Pieces of three turns with no pause between, and each frame's speaker."""
    rng = np.random.default_rng(seed)
    truth = (np.arange(turns) % speakers).repeat(rng.integers(200, 700, turns))
    features = with_deltas(frames_of(truth, len(truth), rng)).astype(np.float32)
    whole = Piece(np.arange(len(truth)), features, np.ones(len(truth), bool))
    edges = [0, *(np.flatnonzero(np.diff(truth))[2::3] + 1), len(truth)]
    return [whole.part(start, end) for start, end in zip(edges, edges[1:], strict=False)], truth


@pytest.mark.parametrize(("speakers", "given"), [(1, 0), (2, 0), (3, 0), (2, 2), (4, 4)])
def test_the_speakers_and_their_number_are_found_and_every_frame_is_kept(speakers, given):
    pieces, truth = talk(speakers, seed=speakers)
    turns = [turn for own in find_speakers(pieces, FRONT_END, replace(VOICES, speakers=given)) for turn in own]
    assert np.array_equal(np.concatenate([piece.frames for _, piece in turns]), np.arange(len(truth)))
    found = np.concatenate([np.full(len(piece.frames), speaker) for speaker, piece in turns])
    assert found.max() + 1 == speakers and (found == truth).mean() > 0.93


def test_a_given_number_holds_and_a_moment_is_one_speaker():
    pieces, _ = talk(3, seed=0)
    for given in (1, 2):
        turns = find_speakers(pieces, FRONT_END, replace(VOICES, speakers=given))
        assert {speaker for own in turns for speaker, _ in own} == set(range(given))
    assert [s for s, _ in find_speakers([pieces[0].part(0, 90)], FRONT_END, replace(VOICES, speakers=2))[0]] == [0]


def test_the_posteriors_are_those_of_all_paths():
    rng = np.random.default_rng(0)
    scores, changes, priors = rng.normal(size=(5, 3)), rng.random(5), rng.dirichlet(np.ones(3))
    totals = np.zeros((5, 3))
    for path in map(np.array, product(range(3), repeat=5)):
        moves = changes[1:] * priors[path[1:]] + (1 - changes[1:]) * (path[1:] == path[:-1])
        totals[np.arange(5), path] += priors[path[0]] * moves.prod() * np.exp(scores[np.arange(5), path].sum())
    posteriors, evidence = _forward_backward(scores, changes, priors)
    assert evidence == pytest.approx(np.log(totals[0].sum())) and posteriors == pytest.approx(
        totals / totals[0].sum(), abs=1e-6
    )


def test_a_known_voice_gets_its_name_once_and_a_stranger_none(tmp_path):
    rng = np.random.default_rng(0)
    speech = [frames_of(number % 3, 300, rng) for number in range(60)]
    write_voices(learn_voices(["ana", "bé", "cy"] * 20, speech, 13, VOICES), tmp_path)
    heard = {
        label: frames_of(speaker, size, rng) for label, speaker, size in [("a", 1, 2000), ("b", 7, 2000), ("c", 1, 300)]
    }
    assert read_voices(tmp_path).named(heard, VOICES) == {"a": "bé"}
    assert learn_voices(["all"] * 60, speech, 13, VOICES) is None
    np.savez(tmp_path / "voices.npz", **{**np.load(tmp_path / "voices.npz"), "names": np.array(["ana"])})
    with pytest.raises(AutolexError, match="voices.npz: is damaged"):
        read_voices(tmp_path)
