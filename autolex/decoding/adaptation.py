"""Unsupervised speaker adaptation: decode, fit MLLR transforms to what was heard, decode again."""

from dataclasses import replace

import numpy as np

from autolex.acoustic.mllr import MllrConfig, adapted_gmm
from autolex.decoding.decoder import Decoder, Hypotheses
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.model.system import System


def decode_adapted(decoder: Decoder, system: System, data: Dataset, config: MllrConfig) -> Hypotheses:
    """``decoder`` is that of the GMM ``system``. Each speaker gets a regression tree of transforms."""
    gmm = system.gmm
    speakers = list(data.by_speaker().values())
    many = len(speakers) >= decoder.runtime.jobs.count
    inner = replace(decoder, runtime=Runtime(decoder.runtime.engine)) if many else decoder

    def decode(speech: Dataset) -> Hypotheses:
        current = gmm
        for _ in range(config.iterations):
            pdfs = replace(inner, score=current.deferred_scores).frame_pdfs(speech)
            moments = np.zeros((len(gmm.weights), 1 + 2 * gmm.means.shape[1]))
            for u in (u for u in speech if u.id in pdfs):
                moments += current.moments(u.features, pdfs[u.id])
            current = adapted_gmm(gmm, moments, system.hmm.pdf_unit == 0, config, tree=True)
        return replace(inner, score=current.deferred_scores).decode(speech)

    parts = decoder.runtime.jobs.map(decode, speakers) if many else map(decode, speakers)
    return {id: words for part in parts for id, words in part.items()}
