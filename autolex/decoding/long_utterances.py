"""Decoding a set whose utterances may be whole long recordings, a piece at a time."""

from collections.abc import Mapping

import numpy as np

from autolex.compute.spool import rows_of
from autolex.corpus import limits
from autolex.decoding.decoder import Hypotheses
from autolex.features.dataset import Dataset, Utterance
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.pauses import find_pieces
from autolex.features.pretrained import FRAMES_IN_STEP


def split_long_utterances(data: Dataset) -> tuple[Dataset, dict[str, str]]:
    """The set with its long utterances cut at their pauses, and by each new id, in order, the old one."""
    pieces = []
    owners = {}
    for utterance in data:
        own = [utterance]
        if utterance.num_frames * FRAME_SHIFT > limits.TRAINING_SECONDS:
            features = utterance.features
            spans = find_pieces(utterance.speech, features[:, 0])
            own = [_piece(utterance, features, start, end) for start, end in spans] or own
        pieces += own
        owners.update({piece.id: utterance.id for piece in own})
    return Dataset(pieces), owners


def _piece(utterance: Utterance, features: np.ndarray, start: int, end: int) -> Utterance:
    steps = start // FRAMES_IN_STEP, -(-end // FRAMES_IN_STEP)
    layers = None if utterance.layers is None else rows_of(utterance.layers, *steps)
    return Utterance(f"{utterance.id} {start}", utterance.speaker, utterance.words, features[start:end], layers=layers)


def join_hypotheses(hypotheses: Hypotheses, owners: Mapping[str, str]) -> Hypotheses:
    whole: Hypotheses = {}
    for id, owner in owners.items():
        if id in hypotheses:
            whole.setdefault(owner, []).extend(hypotheses[id])
    return whole
