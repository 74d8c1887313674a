"""Choosing on dev what joins an LF-MMI network's scores: its own cross-entropy head, and its GMM."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from autolex.acoustic.dnn_config import DnnConfig
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import Hmm
from autolex.model.aligner import GmmAligner
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.training.chain.topology import leaf_sequence, regrouped
from autolex.training.selection import DevEvaluator


def best_blend(
    alone: LfmmiRecogniser,
    aligner: GmmAligner,
    alignments: Mapping[str, Alignment],
    config: DnnConfig,
    evaluator: DevEvaluator,
) -> LfmmiRecogniser:
    """With its tuned weights. ``alignments`` are the aligner's."""

    def evaluated(recogniser: LfmmiRecogniser) -> tuple[LfmmiRecogniser, float]:
        shares = {"frame_share": recogniser.acoustic.frame_share, "gmm_share": recogniser.gmm_share}
        candidate = evaluator.evaluate(recogniser.system(aligner), **{k: v for k, v in shares.items() if v})
        return replace(recogniser, weights=candidate.system.weights), candidate.wer

    candidates = [alone]
    if config.lfmmi.frame_share and config.lfmmi.cross_entropy:
        candidates.append(replace(alone, acoustic=replace(alone.acoustic, frame_share=config.lfmmi.frame_share)))
    best, wer = min(map(evaluated, candidates), key=lambda pair: pair[1])
    if not config.gmm_share:
        return best
    shares = pooling(alignments, aligner.system.hmm.num_pdfs, alone.hmm)
    blended, blended_wer = evaluated(replace(best, gmm_share=config.gmm_share, pooling=shares))
    return blended if blended_wer < (1 - config.lfmmi.gmm_gain) * wer else best


def pooling(alignments: Mapping[str, Alignment], num_pdfs: int, hmm: Hmm) -> np.ndarray:
    """(pdfs, leaves): the share of each leaf's frames that the alignments give to each pdf."""
    frames = np.zeros((num_pdfs, hmm.num_pdfs), np.float32)
    for alignment in alignments.values():
        leaves, starts = leaf_sequence(regrouped(alignment, hmm), hmm)
        np.add.at(frames, (alignment.pdfs, leaves.repeat(np.diff(starts, append=len(alignment.pdfs)))), 1)
    return frames / np.maximum(frames.sum(axis=0), 1)
