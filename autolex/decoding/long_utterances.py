"""Decoding a set whose utterances may be whole long recordings, a piece at a time."""

from collections.abc import Mapping
from dataclasses import replace

from autolex.compute.spool import Rows
from autolex.corpus import limits
from autolex.decoding.decoder import Hypotheses
from autolex.features.dataset import Dataset
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.pauses import find_pieces


def split_long_utterances(data: Dataset) -> tuple[Dataset, dict[str, str]]:
    """The set with its long utterances cut at their pauses, and by each new id, in order, the old one."""
    pieces, owners = [], {}
    for utterance in data:
        own = [utterance]
        if utterance.num_frames * FRAME_SHIFT > limits.TRAINING_SECONDS:
            features = utterance.features
            own = [
                replace(utterance, id=f"{utterance.id} {span[0]}", source=Rows(features, (span,)), times={}, kept=None)
                for span in find_pieces(utterance.speech, features[:, 0])
            ] or own
        pieces += own
        owners.update({piece.id: utterance.id for piece in own})
    return Dataset(pieces), owners


def join_hypotheses(hypotheses: Hypotheses, owners: Mapping[str, str]) -> Hypotheses:
    whole: Hypotheses = {}
    for id, owner in owners.items():
        if id in hypotheses:
            whole.setdefault(owner, []).extend(hypotheses[id])
    return whole
