"""Choosing on dev what joins an LF-MMI network's scores: its own cross-entropy head, and its GMM."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from autolex.acoustic.dnn_config import DnnConfig
from autolex.features.dataset import Dataset
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import Hmm
from autolex.model.aligner import GmmAligner
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.training.chain.topology import leaf_sequence, regrouped
from autolex.training.selection import DevEvaluator

History = Sequence[Mapping[str, Any]]  # as a ``DevEvaluator`` keeps it


def best_blend(
    alone: LfmmiRecogniser,
    aligner: GmmAligner,
    alignments: Mapping[str, Alignment],
    config: DnnConfig,
    evaluator: DevEvaluator,
) -> LfmmiRecogniser:
    """With its tuned weights. ``alignments`` are the aligner's."""
    candidates = [alone]
    if config.lfmmi.frame_share and config.lfmmi.cross_entropy:
        candidates.append(replace(alone, acoustic=replace(alone.acoustic, frame_share=config.lfmmi.frame_share)))
    best, wer = min((_evaluated(own, aligner, evaluator) for own in candidates), key=lambda pair: pair[1])
    if not config.gmm_share:
        return best
    shares = pooling(alignments, aligner.system.hmm.num_pdfs, alone.hmm)
    blended, blended_wer = _evaluated(replace(best, gmm_share=config.gmm_share, pooling=shares), aligner, evaluator)
    return blended if blended_wer < (1 - config.lfmmi.gmm_gain) * wer else best


def is_unproven(network: History, gmm: History, train: Dataset, dev: Dataset) -> bool:
    """Whether dev has only training's speakers, and on them the network saves not one of the GMM's errors.

    Such a network has learned a few voices. On a new one it does much worse than the GMM, which this dev cannot show.
    """
    if not gmm or not dev.by_speaker().keys() <= train.by_speaker().keys():
        return False
    network_wer, gmm_wer = (min(entry["dev_wer"] for entry in history) for history in (network, gmm))
    return (gmm_wer - network_wer) / 100 * sum(len(utterance.words) for utterance in dev) < 1


def gmm_led_blend(
    network: LfmmiRecogniser,
    aligner: GmmAligner,
    alignments: Mapping[str, Alignment],
    config: DnnConfig,
    evaluator: DevEvaluator,
) -> LfmmiRecogniser:
    """The GMM has the larger of the two shares. With its tuned weights."""
    share = max(config.gmm_share, 1 - config.gmm_share)
    shares = pooling(alignments, aligner.system.hmm.num_pdfs, network.hmm)
    return _evaluated(replace(network, gmm_share=share, pooling=shares), aligner, evaluator)[0]


def _evaluated(
    recogniser: LfmmiRecogniser, aligner: GmmAligner, evaluator: DevEvaluator
) -> tuple[LfmmiRecogniser, float]:
    shares = {"frame_share": recogniser.acoustic.frame_share, "gmm_share": recogniser.gmm_share}
    candidate = evaluator.evaluate(recogniser.system(aligner), **{k: v for k, v in shares.items() if v})
    return replace(recogniser, weights=candidate.system.weights), candidate.wer


def pooling(alignments: Mapping[str, Alignment], num_pdfs: int, hmm: Hmm) -> np.ndarray:
    """(pdfs, leaves): the share of each leaf's frames that the alignments give to each pdf."""
    frames = np.zeros((num_pdfs, hmm.num_pdfs), np.float32)
    for alignment in alignments.values():
        leaves, starts = leaf_sequence(regrouped(alignment, hmm), hmm)
        np.add.at(frames, (alignment.pdfs, leaves.repeat(np.diff(starts, append=len(alignment.pdfs)))), 1)
    return frames / np.maximum(frames.sum(axis=0), 1)
