"""A flat start whose silence knows the stray noises too, such as the click with which a recording begins.

VAD takes a click for speech. Where the transcript says little about the sound, as when a letter may hold any vowel, a
flat start then gives the click to the nearest word, and every later model learns that. So a short burst that stands
alone counts as a pause here, and silence is seeded with a mixture, which has room for it.

This does not suit words of one syllable: a pause may then come before every consonant, and such a silence takes them.
"""

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.lang.hmm import SILENCE_STATES, Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.training.em import Trainer

_LONGEST_BURST = 20  # frames
_SHORTEST_GAP = 15  # frames of pause on each side of a burst that stands alone
_MIXTURES = 4
_SEED_FRAMES = 100  # of pauses and of speech, without which the usual flat start is made


def flat_start_with_noises(hmm: Hmm, lexicon: Lexicon, trainer: Trainer) -> System:
    spoken = {utterance.id: without_bursts(utterance.speech) for utterance in trainer.data}
    frames = sum(int(own.sum()) for own in spoken.values())
    if min(frames, trainer.data.num_frames - frames) < _SEED_FRAMES:
        return trainer.flat_start(hmm, lexicon)
    labels = {id: SILENCE_STATES * own.astype(np.int32) for id, own in spoken.items()}
    seeds = trainer.from_labels(Hmm.context_free({"speech": 1}), lexicon, labels, _MIXTURES).gmm
    silence = seeds.select(np.zeros(SILENCE_STATES, int))
    speech = seeds.collapsed().select(np.full(hmm.num_pdfs - SILENCE_STATES, SILENCE_STATES))
    return trainer.train_from_seed(System(hmm, lexicon, Gmm.concatenate([silence, speech])))


def without_bursts(speech: np.ndarray) -> np.ndarray:
    """(frames,) VAD's decisions, but False for a stretch that is short and far from any other."""
    frames = np.flatnonzero(speech)
    kept = speech.copy()
    for stretch in np.split(frames, np.flatnonzero(np.diff(frames) > _SHORTEST_GAP) + 1):
        if len(stretch) <= _LONGEST_BURST and len(stretch) < len(frames):
            kept[stretch] = False
    return kept
