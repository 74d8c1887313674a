"""Choosing on dev what joins an LF-MMI network's scores: its own cross-entropy head, and its GMM."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from autolex.acoustic.blend import Blend
from autolex.acoustic.chain import Chain
from autolex.acoustic.network import DnnConfig
from autolex.graphs.paths import Alignment
from autolex.lang.hmm import Hmm
from autolex.model.system import Model
from autolex.training.chain.topology import leaf_sequence, regrouped
from autolex.training.selection import Candidate, DevEvaluator, best_of

_WORTH_THE_TIME = 0.98  # of dev's errors. The GMM's scores cost several times what the network's do


def best_blend(
    model: Model, alignments: Mapping[str, Alignment], config: DnnConfig, evaluator: DevEvaluator
) -> Candidate:
    """``alignments`` are the GMM's."""
    system, gmm, share = model.system, model.gmm_system.gmm, config.lfmmi.frame_share
    network = system.acoustic
    assert isinstance(network, Chain)
    best = evaluator.evaluate(system)
    if share and config.lfmmi.cross_entropy:
        both_heads = replace(system, acoustic=replace(network, frame_share=share))
        best = best_of([best, evaluator.evaluate(both_heads, frame_share=share)])
    if not config.gmm_share:
        return best
    network = best.system.acoustic
    assert isinstance(network, Chain)
    blend = Blend(network, gmm, config.gmm_share, pooling(alignments, gmm.num_pdfs, system.hmm))
    blended = evaluator.evaluate(replace(system, acoustic=blend), **best.settings, gmm_share=config.gmm_share)
    return blended if blended.wer < _WORTH_THE_TIME * best.wer else best


def pooling(alignments: Mapping[str, Alignment], num_pdfs: int, hmm: Hmm) -> np.ndarray:
    """(pdfs, leaves): the share of each leaf's frames that the alignments give to each pdf."""
    frames = np.zeros((num_pdfs, hmm.num_pdfs), np.float32)
    for alignment in alignments.values():
        leaves, starts = leaf_sequence(regrouped(alignment, hmm), hmm)
        np.add.at(frames, (alignment.pdfs, leaves.repeat(np.diff(starts, append=len(alignment.pdfs)))), 1)
    return frames / np.maximum(frames.sum(axis=0), 1)
